package diagnosis

import (
	"fmt"
	"net/netip"
	"time"

	"uplens/dissect"
	"uplens/internal/input/capture"
	"uplens/internal/report"
)

// scene builds a report by hand. Its streams last 8 s from noon.
type scene struct{ *report.Report }

func newScene() scene {
	return scene{&report.Report{Input: report.Input{Start: capture.Time(12 * time.Hour)}}}
}

func end(host, port int) netip.AddrPort {
	return netip.MustParseAddrPort(fmt.Sprintf("10.0.0.%d:%d", host, port))
}

func (c scene) stream(src, dst netip.AddrPort) *report.Stream {
	s := &report.Stream{
		ID: report.StreamID(len(c.Streams) + 1), Src: src, Dst: dst, Format: dissect.AMRBE, Profile: dissect.ProfileRTP,
		Packets: 400, Frames: report.Frames{Speech: 400}, End: 8, MOS: new(4.3),
	}
	c.Streams = append(c.Streams, s)
	return s
}

// relayed adds speech from host 1 through host 2 to host 3.
func (c scene) relayed() (in, out *report.Stream) {
	in, out = c.stream(end(1, 10), end(2, 20)), c.stream(end(2, 22), end(3, 30))
	c.Gateways = append(c.Gateways, &report.Gateway{Host: in.Dst.Addr(), In: in.ID, Out: out.ID, Frames: 400})
	return in, out
}

func (c scene) call(streams ...*report.Stream) *report.Call {
	call := &report.Call{ID: report.CallID(len(c.Calls) + 1)}
	for _, s := range streams {
		s.Call, call.Streams = &call.ID, append(call.Streams, s.ID)
	}
	c.Calls = append(c.Calls, call)
	return call
}

// fault adds a warning from 2 s on, of so many milliseconds.
func (c scene) fault(s *report.Stream, rule report.RuleID, impact report.Impact, extent float64) *report.Finding {
	f := &report.Finding{
		Rule: rule, Severity: report.Warning, Stream: &s.ID, Sender: s.Src, Cause: report.CauseSender, Impact: impact, Extent: extent,
		Count: 1, Frames: []uint64{100}, Start: 2, Time: c.Input.TimeAt(2),
	}
	if rule == report.SequenceGap || rule == oneWay || rule == late {
		f.Cause = report.CauseNetwork
	}
	c.Findings = append(c.Findings, f)
	return f
}

func (c scene) dropout(s *report.Stream) *report.Finding {
	s.Heard = append(s.Heard, report.Episode{Kind: report.Dropout, Frame: 100, Start: 2, Length: 4000})
	return c.fault(s, dropout, report.Silence, 4000)
}

func inherit(f *report.Finding, from *report.Stream) {
	f.Severity, f.InheritedFrom = report.Info, &from.ID
}

func (c scene) explain() *report.Report {
	MarkEffects(c.Report)
	report.SortFindings(c.Findings)
	Explain(c.Report)
	return c.Report
}
