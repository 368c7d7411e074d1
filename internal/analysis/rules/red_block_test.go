package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

func TestFaultsOfREDBlock(t *testing.T) {
	tryFaults(t, "red.block", []fault{
		inRED("the type", levels, at(firstBlock(func(b *layers.REDBlock) { b.PayloadType = 8 }), 1, 30, 79)),
		inRED("the offset", levels, at(firstBlock(func(b *layers.REDBlock) { b.TimestampOffset += 160 }), 30)),
		inRED("the length", levels, at(firstBlock(func(b *layers.REDBlock) { b.Data = b.Data[:150] }), 30)),
		inRED("the primary's length", levels, at(payload(synth.Resize(-10)), 30)),
		inRED("the primary's type", levels, at(func(p *packet) { p.RED.Blocks[len(p.RED.Blocks)-1].PayloadType = 8 }, 30)),
	})
}

func TestAnOffsetLeadsToAFrameOnAnyProfile(t *testing.T) {
	for _, format := range []dissect.Format{dissect.PCMA, dissect.GSMFR} {
		call := func() *capture {
			return synth.New(synth.Leg{Format: format, Script: talk(60), Redundancy: 2, Signalling: synth.SIP})
		}
		sides[uint16]{1: report.Error, 159: report.Error, 160: none, 161: report.Error, 320: none}.try(t, "red.block", "", func(offset uint16) *capture {
			c := call()
			c.AB.At(30).RED.Blocks[0].TimestampOffset = offset
			return c
		})
		sides[string]{"a wrong timestamp": none, "another type": none, "a loss": none}.try(t, "red.block", "", func(what string) *capture {
			c := call()
			switch p := c.AB.At(30); what {
			case "a wrong timestamp":
				p.Timestamp += 7
			case "another type":
				p.RED.Blocks[0].PayloadType, p.RED.Blocks[0].TimestampOffset = 7, 180
			default:
				lose(p)
			}
			return c
		})
	}
}
