package change

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"

	"uplens/internal/report"
)

const marker report.RuleID = "rtp.marker-missing"

// gateway is how a node behaves.
type gateway struct {
	loss, burst float64 // the share of packets, and the mean length of a run
	badCalls    float64 // the share of its calls that have the loss; 0 for all
	stalls      float64 // the share of its calls that stall once
	habit       float64 // the share of its calls with a wrong marker
}

func end(host int) netip.AddrPort {
	return netip.AddrPortFrom(netip.AddrFrom4([4]byte{10, 0, 0, byte(host)}), 4000)
}

func addStream(r *report.Report, host int, packets uint64) *report.Stream {
	s := &report.Stream{
		ID: report.StreamID(len(r.Streams) + 1), Src: end(host), Dst: end(99), Packets: packets, Frames: report.Frames{Speech: packets}, MOS: new(4.3),
	}
	r.Streams = append(r.Streams, s)
	return s
}

func addFinding(r *report.Report, s *report.Stream, rule report.RuleID, cause report.Cause, count uint64) *report.Finding {
	f := &report.Finding{Rule: rule, Severity: report.Warning, Stream: &s.ID, Sender: s.Src, Cause: cause, Count: count, Extent: 20 * float64(count)}
	r.Findings = append(r.Findings, f)
	return f
}

// draw makes a report of so many calls from each gateway, the first of which is 10.0.0.1.
func draw(random *rand.Rand, calls, packets int, gateways ...gateway) []*report.Report {
	r := new(report.Report)
	for i := range calls * len(gateways) {
		g, s := gateways[i%len(gateways)], addStream(r, 1+i%len(gateways), uint64(packets))
		var frames []uint64
		lossy, burst := g.badCalls == 0 || random.Float64() < g.badCalls, max(g.burst, 1)
		for n := 0; lossy && n < packets; n++ {
			if random.Float64() < g.loss/burst {
				for more := true; more && n < packets; more = random.Float64() > 1/burst {
					s.Lost, s.Packets, n = s.Lost+1, s.Packets-1, n+1
				}
				frames = append(frames, uint64(n))
			}
		}
		if s.Lost > 0 {
			addFinding(r, s, report.SequenceGap, report.CauseNetwork, s.Lost).Frames = frames[:min(len(frames), report.MaxFrames)]
		}
		if random.Float64() < g.stalls {
			s.Late, s.Heard = 26, []report.Episode{{Kind: report.LateFrames, Length: 520}}
			addFinding(r, s, "media.late", report.CauseNetwork, 1).Extent = 520
		}
		if random.Float64() < g.habit {
			addFinding(r, s, marker, report.CauseSender, 1)
		}
		s.Jitter.Mean, s.MOS = 2*random.ExpFloat64(), new(1+3.3*math.Exp(-8*float64(s.Lost+s.Late)/float64(packets)))
	}
	return []*report.Report{r}
}

func listed(changes []Change) (lines []string) {
	for _, c := range changes {
		lines = append(lines, fmt.Sprint(c.Node.As4()[3], " ", c.Subject, " ", c.Kind))
	}
	return lines
}

func TestTwoDrawsOfOneNetworkDifferInNothing(t *testing.T) {
	network := []gateway{{}, {loss: 0.001}, {loss: 0.03}, {loss: 0.03, burst: 6}, {stalls: 0.1}, {habit: 1}, {loss: 0.2, badCalls: 0.1}}
	random := rand.New(rand.NewPCG(1, 2))
	for _, size := range [][4]int{{1, 500, 1, 500}, {3, 200, 3, 200}, {10, 200, 40, 100}, {100, 200, 100, 200}} {
		network := network
		if size[0] == 1 {
			network = network[:len(network)-1] // one call cannot show that calls differ
		}
		pairs, alarms := min(200, 2000/size[2]), [][]Change{}
		for range pairs {
			if d := Compare(draw(random, size[0], size[1], network...), draw(random, size[2], size[3], network...)); len(d.Changes) > 0 {
				alarms = append(alarms, d.Changes)
			}
		}
		// Three calls of three do stall by chance now and then, and no test can tell that from a change.
		if len(alarms) > pairs/100 {
			t.Errorf("calls and packets %v, %d pairs: %v", size, pairs, alarms)
		}
	}
}

func TestWhatChangedIsFound(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, calls := range []int{3, 10, 100} {
		before := draw(random, calls, 500, gateway{}, gateway{loss: 0.03}, gateway{habit: 1}, gateway{})
		after := draw(random, calls, 500, gateway{}, gateway{loss: 0.25}, gateway{}, gateway{stalls: 1})
		there, back := Compare(before, after), Compare(after, before)
		got := slices.Concat(listed(there.Changes), listed(back.Changes))
		for _, want := range []string{
			"2 loss worse", "2 rtp.sequence-gap worse", "3 rtp.marker-missing fixed", "4 media.late new",
			"2 loss better", "3 rtp.marker-missing new", "4 media.late fixed",
		} {
			if !slices.Contains(got, want) {
				t.Errorf("%d calls: %q is not in %q", calls, want, got)
			}
		}
		if !there.Bad() || slices.ContainsFunc(there.Changes, func(c Change) bool { return c.Node == end(1).Addr() }) {
			t.Errorf("%d calls: %q", calls, got)
		}
	}
}

func TestSmallAndRareDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	if d := Compare(draw(random, 200, 500, gateway{loss: 0.03}), draw(random, 200, 500, gateway{loss: 0.04})); len(d.Changes) > 0 {
		t.Errorf("a third more loss: %v", d.Changes)
	}
	if d := Compare(draw(random, 50, 100, gateway{habit: 1}), draw(random, 50, 3000, gateway{habit: 1})); len(d.Changes) > 0 {
		t.Errorf("longer calls: %v", d.Changes)
	}
	rare := draw(random, 100, 200, gateway{})
	addFinding(rare[0], rare[0].Streams[0], marker, report.CauseSender, 1)
	if d := Compare(draw(random, 100, 200, gateway{}), rare); d.Bad() || !slices.Equal(listed(d.Unsure), []string{"1 rtp.marker-missing new"}) {
		t.Errorf("one call of a hundred: %+v", d)
	}
}

func TestANodeOnOneSideOnly(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	usual := gateway{loss: 0.01}
	one, three := draw(random, 20, 200, usual), draw(random, 20, 200, usual, usual, gateway{loss: 0.2})
	if d := Compare(one, three); !slices.Equal(listed(d.Changes), []string{"3 rtp.sequence-gap new"}) || len(d.OnlyNew) != 2 {
		t.Errorf("joined: %+v", d)
	}
	if d := Compare(three, one); len(d.Changes) > 0 || len(d.OnlyOld) != 2 {
		t.Errorf("gone: %+v", d)
	}
}

func TestWhatANodePassesOnIsNotItsChange(t *testing.T) {
	relayed := func(lost uint64) *report.Report {
		r := new(report.Report)
		for range 10 {
			in, out := addStream(r, 1, 500-lost), addStream(r, 2, 500-lost)
			in.Lost, out.Lost, out.InheritedLoss.Packets = lost, lost, lost
			if lost > 0 {
				in.MOS, out.MOS = new(2.0), new(2.0)
				addFinding(r, in, report.SequenceGap, report.CauseNetwork, lost)
				f := addFinding(r, out, report.SequenceGap, report.CauseNetwork, lost)
				f.Severity, f.Impact, f.InheritedFrom = report.Info, report.Damage, &in.ID
			}
		}
		return r
	}
	now := []*report.Report{relayed(100)}
	got := listed(Compare([]*report.Report{relayed(0)}, now).Changes)
	if want := []string{"1 rtp.sequence-gap new", "1 loss worse", "1 mos worse"}; !slices.Equal(got, want) {
		t.Errorf("%q, want %q", got, want)
	}
	untraced := relayed(100)
	untraced.Untraced = true
	for i, f := range untraced.Findings {
		f.Severity, f.InheritedFrom, untraced.Streams[i].InheritedLoss = report.Warning, nil, report.InheritedLoss{}
	}
	if d := Compare([]*report.Report{untraced}, now); len(d.Changes) > 0 {
		t.Errorf("against a report that does not tell what is inherited: %v", d.Changes)
	}
}

// The values are those of the tables: χ² with one degree of freedom, and Student's t with 20.
func TestChances(t *testing.T) {
	// 30.5 against 9.5 is 30 against 10 after the correction, and G is 10.465.
	if p := chanceOfShares(share{hits: 30.5, bursts: 30.5, units: 1000}, share{hits: 9.5, bursts: 9.5, units: 1000}); math.Abs(p-0.00122) > 0.00001 {
		t.Errorf("shares: %g", p)
	}
	nine := func(mean float64) level { return level{n: 9, sum: 9 * mean, squares: 8 + 9*mean*mean} }
	if p := chanceOfLevels(nine(0), nine(2.845*math.Sqrt(2.0/9)), 1); math.Abs(p-0.01) > 0.0002 {
		t.Errorf("levels: %g", p)
	}
}
