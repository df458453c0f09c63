package journal

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"eigentrace/internal/messages"
)

// A sample is a closed run folder with one record in each group.
type sample struct {
	dir, path string
	journal   []byte
	records   []string
	// starts has the offset of each group, the closing one last.
	starts []int
}

func newSample(t *testing.T, records ...string) sample {
	t.Helper()
	s := sample{dir: t.TempDir(), records: records}
	s.path = filepath.Join(s.dir, journalName)
	f := open(t, s.dir)
	s.starts = []int{int(f.writer.syncedSize())}
	for _, record := range records {
		must(t, f.Append(messages.KindCurves, []byte(record)))
		must(t, f.Sync())
		s.starts = append(s.starts, int(f.writer.syncedSize()))
	}
	must(t, f.Close())
	var err error
	s.journal, err = os.ReadFile(s.path)
	must(t, err)
	return s
}

// groupAt returns the number of the group that holds a byte.
func (s sample) groupAt(offset int) int {
	i, _ := slices.BinarySearch(s.starts, offset+1)
	return i - 1
}

// wantTorn checks that the first groups of journal survive, and can be added to.
func (s sample) wantTorn(t *testing.T, journal []byte, groups int) {
	t.Helper()
	must(t, os.WriteFile(s.path, journal, 0o600))
	f := open(t, s.dir)
	must(t, f.Append(messages.KindCurves, []byte("more")))
	got := records(t, f, messages.KindCurves)
	must(t, f.Close())
	if !slices.Equal(got, append(s.records[:groups:groups], "more")) || int(f.Dropped()) != len(journal)-s.starts[groups] {
		t.Fatalf("of %d bytes, dropped %d and kept %.10q; want %d groups kept", len(journal), f.Dropped(), got, groups)
	}
}

func (s sample) wantDamage(t *testing.T, journal []byte, sound int) {
	t.Helper()
	must(t, os.WriteFile(s.path, journal, 0o600))
	err := failToOpen(t, s.dir, someJob, s.path, "damaged")
	if damage, ok := errors.AsType[*DamageError](err); !ok || int(damage.Sound) != sound {
		t.Fatalf("got %v, want damage after byte %d", err, sound)
	}
}

func TestJournalCutAtAnyByteKeepsItsWholeGroups(t *testing.T) {
	s := newSample(t, "one", groupMark)
	for size := s.starts[0]; size < len(s.journal); size++ {
		s.wantTorn(t, s.journal[:size], s.groupAt(size))
	}
}

func TestPowerCutMayLoseAnyBlockOfTheLastGroup(t *testing.T) {
	s := newSample(t, "one", strings.Repeat("x", 200))
	for hole := s.starts[1]; hole+16 <= s.starts[2]; hole += 16 {
		journal := slices.Clone(s.journal[:s.starts[2]])
		clear(journal[hole : hole+16])
		s.wantTorn(t, journal, 1)
	}
	s.wantTorn(t, slices.Concat(s.journal[:s.starts[2]], make([]byte, 2*scanBlock)), 2)
}

func TestAnyChangedByteBeforeTheTailIsDamage(t *testing.T) {
	s := newSample(t, "one", "two", "three")
	for offset := range s.starts[3] {
		sound := 0
		if group := s.groupAt(offset); group >= 0 {
			sound = s.starts[group]
		}
		changed := slices.Clone(s.journal)
		changed[offset] ^= 1 << (offset % 8)
		s.wantDamage(t, changed, sound)
	}
}

func TestMissingBytesAreDamage(t *testing.T) {
	s := newSample(t, "one", strings.Repeat("x", 200))
	s.wantDamage(t, slices.Concat(s.journal[:s.starts[0]], s.journal[s.starts[1]:]), s.starts[0])
	s.wantDamage(t, slices.Concat(s.journal[:s.starts[1]], s.journal[s.starts[2]:]), s.starts[1])
	s.wantDamage(t, slices.Concat(s.journal[:s.starts[2]-100], s.journal[s.starts[2]:]), s.starts[1])
	s.wantDamage(t, nil, 0)
	s.wantDamage(t, newSample(t, "another run").journal, 0)
}

func TestHeaderIsFoundAcrossScanBlocks(t *testing.T) {
	for _, size := range []int{scanBlock - 2*headerSize, scanBlock - headerSize - 10, scanBlock} {
		s := newSample(t, strings.Repeat("x", size))
		s.journal[s.starts[0]]++
		s.wantDamage(t, s.journal, s.starts[0])
	}
}

func TestCutRecordRefusesFalseLengths(t *testing.T) {
	for _, body := range []string{"\x01", "\x01\x02a", "\x01\x80", "\x01" + strings.Repeat("\xff", 9) + "\x01"} {
		if _, record, _, ok := cutRecord([]byte(body)); ok {
			t.Errorf("%q gave the record %q", body, record)
		}
	}
}

func TestRemainsHoldEveryWholeGroupAndMarkEachLoss(t *testing.T) {
	s := newSample(t, "one", groupMark, "three", "four")
	for at := range s.starts[len(s.records)] {
		flipped, cut := slices.Clone(s.journal), slices.Delete(slices.Clone(s.journal), at, at+1)
		flipped[at] ^= 1
		want, damages := slices.Clone(s.records), [][]byte{flipped}
		if lost := s.groupAt(at); lost >= 0 {
			if want, damages = slices.Delete(want, lost, lost+1), append(damages, cut); lost < len(want) {
				want[lost] = "after a loss: " + want[lost]
			}
		}
		for _, journal := range damages {
			must(t, os.WriteFile(s.path, journal, 0o600))
			remains, err := OpenRemains(s.dir, someJob)
			must(t, err)
			var got []string
			_, err = remains.Replay(messages.KindCurves, func(record []byte, afterLoss bool) error {
				if got = append(got, string(record)); afterLoss {
					got[len(got)-1] = "after a loss: " + string(record)
				}
				return nil
			})
			if must(t, errors.Join(err, remains.Close())); !slices.Equal(got, want) {
				t.Fatalf("damage at byte %d: got %q, want %q", at, got, want)
			}
		}
	}
}
