package cluster

import (
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// A relay forwards loopback connections to a server, as a link with faults would.
type relay struct {
	// up is towards the server.
	up, down direction
	url      string
}

// A direction is shared by all the connections of a relay.
type direction struct {
	// rate is in bytes a second, and zero for no limit.
	rate float64
	// inspect sees, and may change, what passes.
	inspect func([]byte) []byte
	frozen  atomic.Bool
	carried atomic.Int64

	mu     sync.Mutex
	freeAt time.Time
}

func (r *relay) start(t *testing.T, address string) *relay {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	r.url = "nats://" + listener.Addr().String()
	t.Cleanup(func() {
		_ = listener.Close()
		r.up.frozen.Store(false)
		r.down.frozen.Store(false)
	})
	go r.accept(listener, address)
	return r
}

func (r *relay) accept(listener net.Listener, address string) {
	for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
		if far, err := net.Dial("tcp", address); err == nil {
			go r.up.forward(far, near)
			go r.down.forward(near, far)
		} else {
			_ = near.Close()
		}
	}
}

func (d *direction) forward(to, from net.Conn) {
	defer to.Close()
	for buffer := make([]byte, 16<<10); ; {
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		for d.frozen.Load() {
			time.Sleep(10 * time.Millisecond)
		}
		data := buffer[:n]
		if d.inspect != nil {
			data = d.inspect(data)
		}
		time.Sleep(time.Until(d.reserve(n)))
		if _, err := to.Write(data); err != nil {
			return
		}
		d.carried.Add(int64(n))
	}
}

// reserve returns when so many more bytes will have crossed. It makes up for
// some oversleeping, so that a busy machine does not lower the rate.
func (d *direction) reserve(bytes int) time.Time {
	if d.rate == 0 {
		return time.Time{}
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if earliest := time.Now().Add(-20 * time.Millisecond); d.freeAt.Before(earliest) {
		d.freeAt = earliest
	}
	d.freeAt = d.freeAt.Add(time.Duration(float64(bytes) / d.rate * float64(time.Second)))
	return d.freeAt
}
