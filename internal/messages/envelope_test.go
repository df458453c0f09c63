package messages

import (
	"encoding/hex"
	"errors"
	"reflect"
	"testing"

	"github.com/google/uuid"
)

var (
	someAnnouncement = Announcement{Job: uuid.UUID{1}, Session: uuid.UUID{2}, Tensor: [32]byte{3}, TensorBytes: 4, FirstTicket: 5, Closed: true}
	someAssignment   = Assignment{Claim: Claim{1, 2}, Kind: KindBoxes, Alone: true, Avoid: []uuid.UUID{{3}}, Body: []byte("task")}
	someReport       = Report{
		Event: EventResult, Worker: uuid.UUID{1}, Name: "w", Threads: 2, Claim: Claim{3, 4},
		Elapsed: 5, Stored: true, Held: []Claim{{6, 7}}, Body: []byte("result"),
	}
)

type envelope interface{ Append([]byte) []byte }

// checkEnvelope pins the layout, which must not change within a protocol version.
func checkEnvelope[E envelope](t *testing.T, e E, decode func([]byte) (E, error), bodyBytes int, layout string) {
	t.Helper()
	data := e.Append(nil)
	if got := hex.EncodeToString(data); got != layout {
		t.Errorf("%T is encoded as %s", e, got)
	}
	if back, err := decode(data); err != nil || !reflect.DeepEqual(back, e) {
		t.Errorf("%+v came back as %+v, %v", e, back, err)
	}
	for cut := range len(data) - bodyBytes {
		if _, err := decode(data[:cut]); err == nil {
			t.Errorf("%T was read from its first %d bytes", e, cut)
		}
	}
	data[0]++
	_, err := decode(data)
	if refusal, ok := errors.AsType[*ProtocolError](err); !ok || refusal.Version != Protocol+1 {
		t.Errorf("%T of a later version: %v", e, err)
	}
}

func TestEnvelopes(t *testing.T) {
	const rest15 = "000000000000000000000000000000"
	checkEnvelope(t, someAnnouncement, DecodeAnnouncement, 0,
		"034a"+"01"+rest15+"02"+rest15+"03"+rest15+"00"+rest15+"0400000000000000"+"0500000000000000"+"01")
	checkEnvelope(t, someAssignment, DecodeAssignment, len("task"),
		"0354"+"0100000000000000"+"02000000"+"02"+"01"+"00"+"00"+"0100"+"03"+rest15+"7461736b")
	checkEnvelope(t, someReport, DecodeReport, len("result"),
		"0352"+"04"+"01"+rest15+"0200"+"0300000000000000"+"04000000"+"0500000000000000"+"0000000000000000"+"01"+"0100"+"0100"+
			"77"+"0600000000000000"+"07000000"+"726573756c74")
}

func checkStable[E envelope](t *testing.T, data []byte, decode func([]byte) (E, error)) {
	t.Helper()
	if first, err := decode(data); err == nil {
		if second, err := decode(first.Append(nil)); err != nil || !reflect.DeepEqual(first, second) {
			t.Errorf("%+v came back as %+v, %v", first, second, err)
		}
	}
}

func FuzzEnvelopes(f *testing.F) {
	for _, e := range []envelope{someAnnouncement, someAssignment, someReport} {
		f.Add(e.Append(nil))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		checkStable(t, data, DecodeAnnouncement)
		checkStable(t, data, DecodeAssignment)
		checkStable(t, data, DecodeReport)
	})
}
