package rules_test

import (
	"slices"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

func TestFaultsOfREDLevel(t *testing.T) {
	tryFaults(t, "red.level", []fault{
		inRED("one packet with fewer", levels, at(dropOldest, 30)),
		inRED("lower from then on", levels, func(c *capture) packets {
			c.AB.Omit(c.AB[len(c.AB)-1])
			return onwards(30, dropOldest)(c)
		}).unhidden(),
		inRED("higher from then on", level3, func(c *capture) packets {
			for _, p := range slices.Concat(c.AB[2:30], c.BA[2:len(c.BA)-1]) {
				dropOldest(p)
			}
			c.BA.Omit(c.BA[len(c.BA)-1])
			return inScript(30)(c)
		}).unhidden(),
		inRED("four blocks", level3, func(c *capture) packets {
			p := c.AB.At(30)
			p.RED.Blocks = slices.Insert(p.RED.Blocks, 0, layers.REDBlock{PayloadType: 120, TimestampOffset: 480, Data: c.AB.At(27).RED.Blocks[2].Data})
			return packets{p}
		}),
		{name: "unlike the other direction", legs: level3, plain: true, plant: func(c *capture) packets {
			onwards(2, func(p *packet) { p.RED.Blocks = p.RED.Blocks[max(len(p.RED.Blocks)-2, 0):] })(c)
			c.AB.Omit(c.AB[len(c.AB)-2])
			return packets{c.BA.At(3)}
		}},
	})
}

func (f fault) unhidden() fault {
	f.hide = nil
	return f
}

func dropOldest(p *packet) { p.RED.Blocks = p.RED.Blocks[1:] }

func TestThreeIsTheHighestLevel(t *testing.T) {
	sides[int]{3: none, 4: report.Error}.try(t, "red.level", "", func(level int) *capture {
		return synth.New(synth.Leg{Format: dissect.CSData, Redundancy: level, Slots: 20})
	})
}

func TestOneBlockIsNoLevel(t *testing.T) {
	sides[int]{1: report.Error, 2: none}.try(t, "red.level", aoip, func(level int) *capture {
		c := synth.New(synth.Leg{Format: dissect.CSData, Redundancy: 2, Slots: 40, OneWay: true})
		c.AB.Omit(c.AB[len(c.AB)-1])
		for _, p := range c.AB {
			p.RED.Blocks = p.RED.Blocks[max(len(p.RED.Blocks)-level, 0):]
		}
		return c
	})
}

func TestPlainDataWhereBSSMAPChoseRedundancy(t *testing.T) {
	type call struct {
		chosen  byte
		packets int
	}
	const r2 = 0x80
	sides[call]{{0, 40}: none, {r2, 24}: none, {r2, 25}: report.Error}.try(t, "red.level", "", func(k call) *capture {
		c := synth.New(synth.Leg{Format: dissect.CSData, Slots: k.packets})
		assignCSData(c, k.chosen)
		return c
	})
}
