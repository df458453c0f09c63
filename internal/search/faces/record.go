package faces

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/fnv"

	"eigentrace/internal/messages"
)

// recordVersion starts a journal record. The rest is a list of results: for each a
// digest of its round's attempts, its span, and its body. A run with other settings
// has other rounds, and passes them over.
const recordVersion = 1

// mostStoredBytes bounds the results that wait for a round which may never come.
const mostStoredBytes = 8 * roundFloats

type storedResult struct {
	span
	body []byte
}

func (p *Plan) digestRound() uint64 {
	digest := fnv.New64a()
	for i := range p.round {
		p.body = appendAttempt(p.body[:0], &p.round[i])
		digest.Write(p.body)
	}
	return digest.Sum64()
}

func (p *Plan) recordResult(s span, body []byte) {
	if len(p.record) == 0 {
		p.record = append(p.record, recordVersion)
	}
	p.record = binary.LittleEndian.AppendUint64(p.record, p.digest)
	for _, count := range [...]int{s.first, s.end - s.first, len(body)} {
		p.record = messages.AppendCount(p.record, count)
	}
	p.record = append(p.record, body...)
}

// TakeRecord returns the results since the last call, or nil.
func (p *Plan) TakeRecord() []byte {
	if len(p.record) == 0 {
		return nil
	}
	record := p.record
	p.record = p.record[:0]
	return record
}

// Replay goes through the rounds of an earlier run as their results come, so that it needs
// no more memory than that run did. The plan must be Journalled.
func (p *Plan) Replay(record []byte) error {
	r := messages.NewReader(record)
	if version := r.Byte(); version != recordVersion {
		return fmt.Errorf("the record of the faces has version %d, and this release reads %d", version, recordVersion)
	}
	for r.Len() > 0 {
		digest, first := readUint64(&r), r.Count(roundFloats)
		result := storedResult{span{first, first + r.Count(roundFloats)}, r.Bytes(r.Count(r.Len()))}
		switch {
		case r.Failed(), p.Done():
		case digest == p.digest:
			p.enterStored(result)
		case p.storedBytes < mostStoredBytes:
			p.storedBytes += len(result.body)
			p.stored[digest] = append(p.stored[digest], storedResult{result.span, bytes.Clone(result.body)})
		}
	}
	return r.Close()
}

// enterStored passes over a result that fails its check, which is then computed again.
func (p *Plan) enterStored(result storedResult) {
	if result.end <= len(p.round) {
		_ = p.enter(result.span, result.body)
	}
}
