package dissect

import (
	"fmt"

	"uplens/layers"
)

// tally is how the samples read under one candidate.
type tally struct {
	params Params
	fit    int // read whole
	good   int // fit, and marked good
	clean  int // good, with no defect at all
	near   int // do not fit, but look like a damaged payload of this format
	usual  int // AMR, fit or near: no CMR
	filled int // fit, with a frame that holds bits
	sids   int
	// Of the steps from a speech packet to the next: all, those that match its duration,
	// those far above it, and those that leave room for an SRTP tag.
	steps, timed, slow, tagged int
}

// The order settles ties. Octet-aligned comes first: a payload that fits both has a whole
// octet of zeros that the other reading would have to put down to chance.
var codecCandidates = []Format{AMROA, AMRBE, AMRWBOA, AMRWBBE, GSMFR, GSMEFR, GSMHR, GSMHRRaw, PCMA, PCMU, CSData}

// codec reads the samples under every candidate, and takes the one that explains them best.
func (d *Detector) codec() (Verdict, bool) {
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
	if expected := d.hint.Expected; expected.Format.OctetAligned() {
		consider(expected)
	}
	for _, f := range codecCandidates {
		if opaque(f) && f != GSMHRRaw && !d.named(f) {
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
	}
	return Verdict{
		Params: best.params, Evidence: d.evidence(&best), Ambiguous: tied,
		Firm:     (best.filled > 0 || best.fit == 0) && (best.clean == n && n >= need && !tied || n >= MaxSamples),
		Verified: !opaque(best.params.Format) && 2*best.fit > n,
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

// opaque reports whether any octets of the right length are a payload of the format.
func opaque(f Format) bool { return f == GSMHRRaw || f == PCMA || f == PCMU || f == CSData }

// tally returns nothing for a candidate that cannot reach the score.
func (d *Detector) tally(params Params, score int) tally {
	t, p := tally{params: params}, &d.payload
	isAMR := params.Codec().IsAMR()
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
		case d.isNear(params, s):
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
	case tag == 4 || tag == 10 || tag == 14 || tag == 16: // RFC 3711 §5.2, RFC 7714
		t.tagged++
	}
}

// isNear judges the payload just decoded: a sound header with a length a little off, or the reverse.
func (d *Detector) isNear(params Params, s *Sample) bool {
	p := &d.payload
	within := func(want int) bool { return s.Size >= want-2 && s.Size <= want+2 }
	switch f := params.Format; {
	case f.Codec().IsAMR():
		if params != (Params{Format: f}) && params != d.hint.Expected {
			return false
		}
		return len(p.AMR.Frames) == 1 && p.AMR.Frames[0].Q && within(p.AMR.Size) && !p.Defects.Has(layers.DefectReservedType) &&
			(!f.OctetAligned() || s.Payload[0]&0x0f == 0)
	case f == GSMFR || f == GSMEFR:
		return s.Size == p.GSM.Packing.FrameLen() || len(s.Payload) > 0 && within(p.GSM.Packing.FrameLen()) && !p.Defects.Has(layers.DefectSignature)
	case f == GSMHR:
		return len(s.Payload) > 0 && s.Payload[0]&^0x20 == 0 && within(15)
	}
	return false
}

// accepts asks more of a format that nothing names, and most of one that only a length shows.
func (d *Detector) accepts(t *tally) bool {
	n, f := len(d.samples), t.params.Format
	named, signalled := d.named(f), f == d.hint.Expected.Format
	timed := 2*t.timed > t.steps
	nearlyAll := 10*(t.fit+t.near) >= 9*n
	switch {
	case f == PCMA || f == PCMU:
		return 2*t.tagged <= t.steps
	case f == CSData:
		return 2*t.tagged <= t.steps && (signalled || timed || d.most(func(s *Sample) bool { return s.Size == 160 }))
	case t.steps >= 3 && 4*t.slow > 3*t.steps && !signalled && (!named || !f.Codec().IsAMR()):
		return false // the clock of another codec, such as Opus
	case f == GSMHRRaw:
		return 2*t.fit > n && (named || 2*t.sids > n || timed && n >= 3 && d.most(func(s *Sample) bool { return s.Size == 14 }))
	case named:
		return 2*t.fit > n || nearlyAll || t.clean >= 3 && 4*t.clean >= n
	case f.Codec().IsAMR():
		return 2*t.good > n || nearlyAll && 10*t.usual >= 9*n && n >= 3
	case f == GSMHR:
		return 2*t.clean > n && (timed || 2*t.sids > n)
	}
	return 2*t.fit > n
}

// score ranks the candidates by what they explain. Being named only settles a tie.
func (d *Detector) score(t *tally) int {
	score := 2*t.fit + t.near
	if !opaque(t.params.Format) {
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
	var what string
	switch {
	case f.Codec().IsAMR():
		what = "have the length that their table of contents calls for"
	case f == GSMHR:
		what = "have the table of contents and length of RFC 5993"
	case f == GSMHRRaw:
		what = "are 14-octet frames with no table of contents"
	case f.Codec().IsGSM():
		what = "have the signature and length of " + f.Codec().String()
	default:
		return fmt.Sprintf("payload type %d is %v; %d of %d timestamp steps match the payload's length", d.hint.PayloadType, f, t.timed, t.steps)
	}
	return fmt.Sprintf("%d of %d packets %s; %d of %d timestamp steps match", t.fit, n, what, t.timed, t.steps)
}
