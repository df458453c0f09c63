package messages

import (
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"
)

// Protocol is the first byte of every envelope, in this and every later
// version. Raise it when an envelope or the body of any Kind changes.
const Protocol = 3

// The second byte of an envelope.
const (
	tagAnnouncement = 'J'
	tagAssignment   = 'T'
	tagReport       = 'R'
)

var errEnvelope = errors.New("malformed message")

// A ProtocolError is the refusal of an envelope of another version.
type ProtocolError struct{ Version uint8 }

func (e *ProtocolError) Error() string {
	return fmt.Sprintf("the other side speaks protocol version %d, and this program only version %d: "+
		"run the same release of coordinator and worker", e.Version, Protocol)
}

// An Announcement tells workers about a job. Its coordinator repeats it.
type Announcement struct {
	Job uuid.UUID
	// Session is new each time a coordinator starts, and names its queue.
	Session uuid.UUID
	// Tensor is the SHA-256 of the stored tensor.
	Tensor      [32]byte
	TensorBytes uint64
	// FirstTicket revokes every ticket below it.
	FirstTicket uint64
	// Closed says that the coordinator has left.
	Closed bool
}

// A Claim names one attempt at one task.
type Claim struct {
	// Ticket is unique within a session, over all its plans.
	Ticket  uint64
	Attempt uint32
}

// An Assignment is a task on the queue.
type Assignment struct {
	Claim
	Kind Kind
	// Alone asks that nothing else run in the process meanwhile, so that a crash
	// can be laid to this task.
	Alone bool
	// Stored says that the body is in the object store.
	Stored bool
	// Sketch says that the coordinator takes a sketch of the result.
	Sketch bool
	// Avoid lists workers that should leave this task to others.
	Avoid []uuid.UUID
	Body  []byte
}

// An Event is what a Report is about. The numbers are sent: never reuse one.
type Event uint8

// The events of a worker.
const (
	// EventAlive is a heartbeat, with the claims that the worker holds.
	EventAlive Event = iota + 1
	// EventTaken comes before a task leaves the queue.
	EventTaken
	// EventAlone says that a task now has its process to itself.
	EventAlone
	// EventResult has the result as its body.
	EventResult
	// EventFailed has the reason as its body.
	EventFailed
	// EventReturned gives a task back, through no fault of the task.
	EventReturned
	// EventLeaving gives back all that the worker holds.
	EventLeaving
	// EventDeclined has as its body the reason why the worker does not join.
	EventDeclined
	// EventSketch has the result's short form as its body. The confirmation lists the
	// parts that the coordinator wants whole, which follow as an EventResult.
	EventSketch
)

// A Report goes from a worker to a coordinator.
type Report struct {
	Event   Event
	Worker  uuid.UUID
	Name    string
	Threads uint16
	Claim
	// Elapsed is how long the result took to compute.
	Elapsed time.Duration
	// RoundTrip is how long the thread last waited for a confirmation.
	RoundTrip time.Duration
	// Stored says that the body is in the object store.
	Stored bool
	Held   []Claim
	Body   []byte
}

type assignmentHead struct {
	Claim
	Kind                  Kind
	Alone, Stored, Sketch bool
	Avoid                 uint16
}

type reportHead struct {
	Event   Event
	Worker  uuid.UUID
	Threads uint16
	Claim
	Elapsed, RoundTrip time.Duration
	Stored             bool
	Name, Held         uint16
}

// Append adds the encoding to dst.
func (a Announcement) Append(dst []byte) []byte {
	return appendFixed(append(dst, Protocol, tagAnnouncement), a)
}

// DecodeAnnouncement is the inverse of Append.
func DecodeAnnouncement(data []byte) (Announcement, error) {
	a, rest, err := openEnvelope[Announcement](data, tagAnnouncement)
	if err == nil && len(rest) > 0 {
		err = errEnvelope
	}
	return a, err
}

// Append adds the encoding to dst.
func (a Assignment) Append(dst []byte) []byte {
	head := assignmentHead{a.Claim, a.Kind, a.Alone, a.Stored, a.Sketch, uint16(len(a.Avoid))}
	dst = appendFixed(append(dst, Protocol, tagAssignment), head)
	return append(appendFixed(dst, a.Avoid[:head.Avoid]), a.Body...)
}

// DecodeAssignment is the inverse of Append. The body shares data's memory.
func DecodeAssignment(data []byte) (Assignment, error) {
	head, rest, err := openEnvelope[assignmentHead](data, tagAssignment)
	if err != nil {
		return Assignment{}, err
	}
	a := Assignment{Claim: head.Claim, Kind: head.Kind, Alone: head.Alone, Stored: head.Stored, Sketch: head.Sketch}
	a.Avoid, a.Body, err = cutFixedList[uuid.UUID](rest, head.Avoid)
	return a, err
}

// Append adds the encoding to dst.
func (r Report) Append(dst []byte) []byte {
	head := reportHead{r.Event, r.Worker, r.Threads, r.Claim, r.Elapsed, r.RoundTrip, r.Stored, uint16(len(r.Name)), uint16(len(r.Held))}
	dst = appendFixed(append(dst, Protocol, tagReport), head)
	dst = append(dst, r.Name[:head.Name]...)
	return append(appendFixed(dst, r.Held[:head.Held]), r.Body...)
}

// DecodeReport is the inverse of Append. The body shares data's memory.
func DecodeReport(data []byte) (Report, error) {
	head, rest, err := openEnvelope[reportHead](data, tagReport)
	if err != nil {
		return Report{}, err
	}
	if head.Event < EventAlive || head.Event > EventSketch || len(rest) < int(head.Name) {
		return Report{}, errEnvelope
	}
	r := Report{
		Event: head.Event, Worker: head.Worker, Name: string(rest[:head.Name]), Threads: head.Threads,
		Claim: head.Claim, Elapsed: head.Elapsed, RoundTrip: head.RoundTrip, Stored: head.Stored,
	}
	r.Held, r.Body, err = cutFixedList[Claim](rest[head.Name:], head.Held)
	return r, err
}

func appendFixed[T any](dst []byte, value T) []byte {
	dst, err := binary.Append(dst, binary.LittleEndian, value)
	if err != nil {
		panic(err) // T has no fixed size, whatever the value
	}
	return dst
}

func openEnvelope[Head any](data []byte, tag byte) (head Head, rest []byte, err error) {
	if len(data) > 0 && data[0] != Protocol {
		return head, nil, &ProtocolError{Version: data[0]}
	}
	if len(data) < 2 || data[1] != tag {
		return head, nil, errEnvelope
	}
	n, err := binary.Decode(data[2:], binary.LittleEndian, &head)
	if err != nil {
		return head, nil, errEnvelope
	}
	return head, data[2+n:], nil
}

func cutFixedList[T any](data []byte, count uint16) (list []T, rest []byte, err error) {
	if count == 0 {
		return nil, data, nil
	}
	list = make([]T, count)
	n, err := binary.Decode(data, binary.LittleEndian, list)
	if err != nil {
		return nil, nil, errEnvelope
	}
	return list, data[n:], nil
}
