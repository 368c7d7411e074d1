package rules_test

import (
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestFaultsOfCSDataLength(t *testing.T) {
	tryFaults(t, "csdata.length",
		anywhere(fault{name: "short", legs: of(dissect.CSData)}, payload(synth.Resize(-10))),
		anywhere(fault{name: "long", legs: of(dissect.CSData)}, payload(synth.Resize(1))),
		[]fault{
			{name: "blocks of 10 ms", legs: of(dissect.CSData), plant: every(func(p *packet) {
				p.Data, p.Timestamp, p.Time = p.Data[:80], p.Timestamp-uint32(80*p.Slot), p.Time-time.Duration(p.Slot)*10*time.Millisecond
			}), plain: true},
		},
	)
}

func TestADataBlockHas160Octets(t *testing.T) {
	sides[int]{159: report.Error, 160: none, 161: report.Error}.try(t, "csdata.length", "", func(octets int) *capture {
		return lastOfSize(synth.Leg{Format: dissect.CSData}, octets)
	})
}
