package dissect

import (
	"fmt"
	"slices"

	"uplens/internal/analysis/codec"
	"uplens/layers"
)

// tally is how the samples read under one candidate.
type tally struct {
	params Params
	// named and signalled are set by accepts: the hint stands for the codec, or for this very format.
	named, signalled bool
	fit              int // read whole
	good             int // fit, and marked good
	clean            int // good, with no defect at all
	near             int // do not fit, but look like a damaged payload of this format
	usual            int // AMR, fit or near: no CMR
	filled           int // fit, with a frame that holds bits
	sids             int
	// Of the steps from a speech packet to the next: all, those that match its duration,
	// those far above it, and those that leave room for an SRTP tag.
	steps, timed, slow, tagged int
}

// codecCandidates are the formats that have a detection. Their order settles ties. Of one codec, octet-aligned comes
// first: a payload that fits both has a whole octet of zeros that the other reading would have to put down to chance.
var codecCandidates = func() []Format {
	candidates := slices.DeleteFunc(Formats(), func(f Format) bool { return specs[f].detect.accepts == nil })
	rank := func(f Format) int {
		if f.OctetAligned() {
			return 2 * int(f.Codec())
		}
		return 2*int(f.Codec()) + 1
	}
	slices.SortStableFunc(candidates, func(f, g Format) int { return rank(f) - rank(g) })
	return candidates
}()

// codec reads the samples under every candidate, and takes the one that explains them best.
func (d *Detector) codec() (Verdict, bool) {
	for _, test := range ownTests {
		if v, ok := test(d); ok {
			return v, true
		}
	}
	var best tally
	bestScore, tied := 0, false
	floor := d.likelyScore()
	consider := func(params Params) {
		t := d.tally(params, max(bestScore, floor))
		if t.fit+t.near == 0 || !d.accepts(&t) {
			return
		}
		if score := d.score(&t); score > bestScore {
			best, bestScore, tied = t, score, false
		} else if score == bestScore && params.Format != best.params.Format {
			tied = true
		}
	}
	if expected := d.hint.Expected; expected.Format.OctetAligned() || expected.Extended {
		consider(expected)
	}
	for _, f := range codecCandidates {
		if codec.Of(f.Codec()).Samples && !d.named(f) {
			continue
		}
		consider(Params{Format: f})
	}
	n := len(d.samples)
	for options := 1; options < 8 && 4*best.clean < 3*n; options++ {
		for _, f := range []Format{AMROA, AMRWBOA} {
			consider(Params{Format: f, CRC: options&1 != 0, Interleaving: options&2 != 0, RobustSorting: options&4 != 0})
		}
	}
	if bestScore == 0 {
		return Verdict{}, false
	}
	need := firmSamples
	if best.params == d.hint.Expected {
		need /= 2
	} else if best.params.Format == GSMHR {
		need = MaxSamples // extendedHR takes so many
	}
	return Verdict{
		Params: best.params, Evidence: d.evidence(&best), Ambiguous: tied,
		Firm:     (best.filled > 0 || best.fit == 0) && (best.clean == n && n >= need && !tied || n >= MaxSamples),
		Verified: !specs[best.params.Format].detect.opaque && 2*best.fit > n,
	}, true
}

// likelyScore returns the score of the format that the hint names, so that the others can be given up early.
func (d *Detector) likelyScore() int {
	for _, f := range codecCandidates {
		if f == d.hint.Expected.Format || d.hint.Expected.Format == Unknown && !f.OctetAligned() && d.named(f) {
			if t := d.tally(Params{Format: f}, 0); d.accepts(&t) {
				return d.score(&t)
			}
		}
	}
	return 0
}

// tally returns nothing for a candidate that cannot reach the score.
func (d *Detector) tally(params Params, score int) tally {
	t, p := tally{params: params}, &d.payload
	isAMR, near := params.Format.PackedAMR(), specs[params.Format].detect.near
	likely := params == Params{Format: params.Format} || params == d.hint.Expected // no options, or the signalled ones
	for i := range d.samples {
		if bestEach := 16; d.score(&t)+bestEach*(len(d.samples)-i) < score {
			return tally{params: params}
		}
		s := &d.samples[i]
		p.Decode(params, nil, s.Payload, s.Size)
		switch {
		case !p.Unreadable:
			t.addFit(p)
			if step, ok := d.step(i); ok {
				t.addStep(p.Frames, step)
			}
		case near != nil && likely && near(p, s):
			t.near++
		default:
			continue
		}
		if isAMR && p.AMR.CMR == layers.FrameTypeNoData {
			t.usual++
		}
	}
	return t
}

func (t *tally) addFit(p *Payload) {
	t.fit++
	first := &p.Frames[0]
	if first.Kind != NoData {
		t.filled++
	}
	if first.Kind == SID {
		t.sids++
	}
	if first.Quality == layers.FQCGood || first.Kind == NoData {
		if t.good++; p.Defects&^layers.DefectSIDCodeWord == 0 {
			t.clean++
		}
	}
}

func (t *tally) addStep(frames []Frame, step int32) {
	last := &frames[len(frames)-1]
	if last.Kind == SID || last.Kind == NoData {
		return
	}
	duration := last.Offset + last.Ticks
	t.steps++
	switch tag := duration - step; {
	case tag == 0:
		t.timed++
	case step >= 3*duration:
		t.slow++
	case codec.IsSRTPTag(int(tag)):
		t.tagged++
	}
}

func (t *tally) mostlyTimed() bool { return 2*t.timed > t.steps }

func (t *tally) nearlyAll(n int) bool { return 10*(t.fit+t.near) >= 9*n }

// accepts asks more of a format that nothing names, and most of one that only a length shows.
func (d *Detector) accepts(t *tally) bool {
	n, f := len(d.samples), t.params.Format
	how := &specs[f].detect
	t.named, t.signalled = d.named(f), f == d.hint.Expected.Format
	slow := t.steps >= 3 && 4*t.slow > 3*t.steps && !codec.Of(f.Codec()).Samples
	switch {
	case slow && !t.signalled && (!t.named || !how.anyClock):
		return false // the clock of another codec, such as Opus
	case t.named && !how.opaque:
		return 2*t.fit > n || t.nearlyAll(n) || t.clean >= 3 && 4*t.clean >= n
	}
	return how.accepts(d, *t, n)
}

// score ranks the candidates by what they explain. Being named only settles a tie.
func (d *Detector) score(t *tally) int {
	score := 2*t.fit + t.near
	if !specs[t.params.Format].detect.opaque {
		score += t.good + t.clean
	}
	score *= 4
	if t.params == d.hint.Expected {
		score += 2
	}
	if d.named(t.params.Format) {
		score++
	}
	return score
}

func (d *Detector) evidence(t *tally) string {
	f, n := t.params.Format, len(d.samples)
	what := specs[f].detect.shows
	if what == "" {
		return fmt.Sprintf("payload type %d is %v; %d of %d timestamp steps match the payload's length", d.hint.PayloadType, f, t.timed, t.steps)
	}
	return fmt.Sprintf("%d of %d packets %s; %d of %d timestamp steps match", t.fit, n, what, t.timed, t.steps)
}
