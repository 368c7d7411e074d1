package rules

import (
	"fmt"
	"hash/crc32"
	"slices"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var redMismatch = &rule.Rule{
	Info: rule.Info{
		ID: "red.mismatch", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "RFC 2198 §3, TS 48.103 §5.6.1",
		Title:  "A redundant block differs from the one that it repeats",
		Checks: "For CSData and PCM, fires on a redundant block that differs from the primary block with the same timestamp. " +
			"Inconclusive where the snap length cut the payload.",
		Heard:  "Nothing until a packet is lost; then wrong data takes its place.",
		Usual:  "A history buffer that is one block off, or is overwritten before it is sent.",
		Fields: []string{"rtp.payload"},
	},
	Applies: func(c *media.Context) bool { return c.Codec.Samples }, // a speech codec may repeat a frame at a lower rate
	On:      media.Facts{media.Blocks},
	Check: func(p *rule.Pass, e *media.Event) {
		switch {
		case e.Blocks.Misfit != 0:
		case e.Payload.Snapped:
			p.Unsure(media.WhySnapped)
		default:
			rule.Memory[primaries](p).check(p, e)
		}
	},
	Inherits: rule.SameFrame(),
}

// primaries is the last primary blocks.
type primaries struct {
	recent [8]primary
	next   uint8
}

type primary struct {
	timestamp, digest uint32
	size              int
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func (m *primaries) check(p *rule.Pass, e *media.Event) {
	blocks := e.Payload.RED.Blocks
	last := &blocks[len(blocks)-1]
	for _, b := range blocks[:len(blocks)-1] {
		timestamp := e.Timestamp - uint32(b.TimestampOffset)
		i := slices.IndexFunc(m.recent[:], func(earlier primary) bool { return earlier.size != 0 && earlier.timestamp == timestamp })
		if i < 0 || b.PayloadType != last.PayloadType {
			continue
		}
		p.Require(m.recent[i].size != len(b.Data) || m.recent[i].digest == crc32.Checksum(b.Data, castagnoli), func() (string, string) {
			return fmt.Sprintf("the octets of the primary block with timestamp %d", timestamp), "other octets in its redundant copy"
		})
	}
	m.recent[m.next%8] = primary{e.Timestamp, crc32.Checksum(last.Data, castagnoli), len(last.Data)}
	m.next++
}
