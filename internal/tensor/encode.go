package tensor

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

// The encoding is little-endian: the magic, a version, the data (a kind, sizes
// and arrays), then Signless, Perturb and the Walk. Numbers take 8 bytes. An
// array is its length and then its items.
const (
	encodingMagic   = "eigentrace-tensor"
	encodingVersion = 1

	kindEntries    = 1
	kindHypergraph = 2
)

// Encode returns d exactly, in a versioned binary form.
func (d *Definition) Encode() []byte {
	out := bytes.NewBuffer(make([]byte, 0, d.bytes()+256))
	out.WriteString(encodingMagic)
	w := newEncoder(out)
	w.number(encodingVersion)
	w.data(d)
	w.flag(d.Signless)
	w.float(d.Perturb)
	w.flag(d.Walk != nil)
	if d.Walk != nil {
		w.float(d.Walk.Alpha)
		w.number(d.Walk.Mode)
		w.floats(d.Walk.Teleport)
	}
	w.flush()
	return out.Bytes()
}

// Hash returns the hex SHA-256 of the entries or the hypergraph, as listed.
// Signless, Perturb and Walk do not count. Results and run folders store it, so
// it must not change from one release to the next.
func (d *Definition) Hash() string {
	digest := sha256.New()
	w := newEncoder(digest)
	w.data(d)
	w.flush()
	return hex.EncodeToString(digest.Sum(nil))
}

func (d *Definition) bytes() int64 {
	if h := d.Hypergraph; h != nil {
		return 4*int64(len(h.Start)+len(h.Members)) + 8*int64(len(h.Weight))
	}
	return 4*int64(len(d.Entries.Index)) + 8*int64(len(d.Entries.Value))
}

// An encoder writes to memory or to a hash, neither of which can fail.
type encoder struct{ out *bufio.Writer }

const encoderBatch = 512

func newEncoder(out io.Writer) encoder { return encoder{bufio.NewWriterSize(out, 32*encoderBatch)} }

func (w encoder) write(data []byte) { _, _ = w.out.Write(data) }
func (w encoder) flush()            { _ = w.out.Flush() }
func (w encoder) word(v uint64)     { w.write(binary.LittleEndian.AppendUint64(nil, v)) }
func (w encoder) number(v int)      { w.word(uint64(v)) }
func (w encoder) float(v float64)   { w.word(math.Float64bits(v)) }

func (w encoder) flag(set bool) {
	if set {
		w.number(1)
	} else {
		w.number(0)
	}
}

func (w encoder) data(d *Definition) {
	if h := d.Hypergraph; h != nil {
		w.number(kindHypergraph)
		w.number(h.Nodes)
		w.number(h.MinOrder)
		w.indices(h.Start)
		w.indices(h.Members)
		w.floats(h.Weight)
		return
	}
	w.number(kindEntries)
	w.number(d.Entries.Order)
	w.number(d.Entries.Dim)
	w.indices(d.Entries.Index)
	w.floats(d.Entries.Value)
}

func (w encoder) indices(values []int32) {
	w.number(len(values))
	buffer := make([]byte, 4*encoderBatch)
	for batch := range slices.Chunk(values, encoderBatch) {
		for k, v := range batch {
			binary.LittleEndian.PutUint32(buffer[4*k:], uint32(v))
		}
		w.write(buffer[:4*len(batch)])
	}
}

func (w encoder) floats(values []float64) {
	w.number(len(values))
	buffer := make([]byte, 8*encoderBatch)
	for batch := range slices.Chunk(values, encoderBatch) {
		for k, v := range batch {
			binary.LittleEndian.PutUint64(buffer[8*k:], math.Float64bits(v))
		}
		w.write(buffer[:8*len(batch)])
	}
}

var errDamaged = errors.New("the encoded tensor is cut short or damaged")

// Decode reads what Encode wrote, and validates it.
func Decode(data []byte) (*Definition, error) {
	rest, ok := bytes.CutPrefix(data, []byte(encodingMagic))
	if !ok {
		return nil, errors.New("the data is not an encoded tensor")
	}
	r := &decoder{rest: rest}
	if version := r.number(); !r.damaged && version != encodingVersion {
		return nil, fmt.Errorf("the tensor is encoded in version %d, but this program reads version %d; upgrade it",
			version, encodingVersion)
	}
	d := &Definition{}
	switch r.number() {
	case kindEntries:
		d.Entries = &Entries{Order: r.number(), Dim: r.number(), Index: r.indices(), Value: r.floats()}
	case kindHypergraph:
		d.Hypergraph = &Hypergraph{
			Nodes: r.number(), MinOrder: r.number(), Start: r.indices(), Members: r.indices(), Weight: r.floats(),
		}
	default:
		return nil, errDamaged
	}
	d.Signless, d.Perturb = r.flag(), r.float()
	if r.flag() {
		d.Walk = &Walk{Alpha: r.float(), Mode: r.number(), Teleport: r.floats()}
	}
	if r.damaged || len(r.rest) > 0 {
		return nil, errDamaged
	}
	if err := d.Validate(); err != nil {
		return nil, fmt.Errorf("the encoded tensor is not valid: %w", err)
	}
	return d, nil
}

// A decoder returns zeros once it is damaged.
type decoder struct {
	rest    []byte
	damaged bool
}

func (r *decoder) take(count, size int) []byte {
	if r.damaged || count > len(r.rest)/size {
		r.damaged = true
		return nil
	}
	taken := r.rest[:count*size]
	r.rest = r.rest[count*size:]
	return taken
}

func (r *decoder) upTo(limit uint64) uint64 {
	data := r.take(1, 8)
	if data == nil || binary.LittleEndian.Uint64(data) > limit {
		r.damaged = true
		return 0
	}
	return binary.LittleEndian.Uint64(data)
}

func (r *decoder) number() int    { return int(r.upTo(math.MaxInt32)) }
func (r *decoder) flag() bool     { return r.upTo(1) == 1 }
func (r *decoder) float() float64 { return math.Float64frombits(r.upTo(math.MaxUint64)) }

func (r *decoder) indices() []int32 {
	data := r.take(r.number(), 4)
	if len(data) == 0 {
		return nil
	}
	values := make([]int32, len(data)/4)
	for k := range values {
		values[k] = int32(binary.LittleEndian.Uint32(data[4*k:]))
	}
	return values
}

func (r *decoder) floats() []float64 {
	data := r.take(r.number(), 8)
	if len(data) == 0 {
		return nil
	}
	values := make([]float64, len(data)/8)
	for k := range values {
		values[k] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*k:]))
	}
	return values
}
