package ticket

import (
	"cmp"
	"context"
	"maps"
	"net/netip"
	"slices"

	"uplens/internal/check"
	"uplens/internal/report"
	"uplens/internal/report/gate"
	"uplens/internal/report/series"
	"uplens/internal/report/words"
)

type plots = map[*report.Report]*series.Collector

// ends names a stream in both captures, which number it differently.
type ends struct{ src, dst netip.AddrPort }

// ownEnds gives the ends that a stream of the source has in the ticket.
func (t *ticket) ownEnds(s *report.Stream) ends {
	if t.rewriter == nil {
		return endsOf(s)
	}
	return ends{t.rewriter.End(s.Src), t.rewriter.End(s.Dst)}
}

func endsOf(s *report.Stream) ends { return ends{s.Src, s.Dst} }

// judge checks the ticket's capture, as its reader would.
func (t *ticket) judge(ctx context.Context) (*gate.Run, plots, error) {
	from := check.Inputs{Paths: []string{t.path(captureName)}}
	in, err := from.Open(ctx)
	if err != nil {
		return nil, nil, err
	}
	in.Name = captureName
	c := check.New(&t.config, 0)
	c.Plots = plots{}
	result := c.One(ctx, in)
	t.report = result.Report
	if err := cmp.Or(result.Err, t.dropBystanders()); err != nil {
		return nil, nil, err
	}
	return c.Gate.Conclude([]*gate.Result{result}, gate.OnWarning), c.Plots, nil
}

// dropBystanders keeps out of the report the streams that only share multiplexed datagrams with the chosen ones.
func (t *ticket) dropBystanders() error {
	wanted := map[ends]bool{}
	for id := range t.chosen.streams {
		wanted[t.ownEnds(t.source.Stream(id))] = true
	}
	var streams []report.StreamID
	for _, s := range t.report.Streams {
		if wanted[endsOf(s)] {
			streams = append(streams, s.ID)
		}
	}
	others := len(t.report.Streams) - len(streams)
	if t.chosen.all() || others == 0 {
		return nil
	}
	t.note("%s also holds packets of %s in the same multiplex or circuit, which the reports pass over.", captureName, words.Count(others, "other stream"))
	var calls []report.CallID
	for _, c := range t.report.Calls {
		if len(c.Streams) == 0 {
			calls = append(calls, c.ID)
		}
	}
	return t.report.Narrow(streams, calls)
}

// fault is a finding in terms that both captures share.
type fault struct {
	rule report.RuleID
	ends // zero for a finding on a call
}

// faultsOf counts the breaches, but for those of the capture itself and of the gate.
func faultsOf(r *report.Report, endsOf func(*report.Stream) ends) map[fault]uint64 {
	faults := map[fault]uint64{}
	for _, f := range r.Findings {
		if f.Cause == report.CauseCapture || f.Rule.Family() == report.GateRules {
			continue
		}
		key := fault{rule: f.Rule}
		if s := r.Stream(f.StreamID()); s != nil {
			key.ends = endsOf(s)
		}
		faults[key] += f.Count
	}
	return faults
}

// noteChanges says where the ticket's capture does not give the findings of the source.
func (t *ticket) noteChanges() {
	source, _ := narrowed(t.source, t.chosen.selection()) // choose has checked it
	before, after := faultsOf(source, t.ownEnds), faultsOf(t.report, endsOf)
	lost, added, recounted := map[report.RuleID]bool{}, map[report.RuleID]bool{}, map[report.RuleID]bool{}
	for f, count := range before {
		if after[f] == 0 {
			lost[f.rule] = true
		} else if after[f] != count {
			recounted[f.rule] = true
		}
	}
	for f := range after {
		if before[f] == 0 {
			added[f.rule] = true
		}
	}
	tell := func(rules map[report.RuleID]bool, form string) {
		if len(rules) > 0 {
			t.note(form, words.Join(slices.Sorted(maps.Keys(rules))))
		}
	}
	tell(lost, "Lost: the original capture has findings of %s that this ticket does not reproduce.")
	tell(added, "Added: this ticket has findings of %s that the original capture does not have.")
	tell(recounted, "The findings of %s have other counts than in the original capture.")
}
