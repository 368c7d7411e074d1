package track

import (
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/options"
	"uplens/internal/analysis/signal"
	"uplens/internal/report"
)

const (
	maxUses      = 32
	maxDecodings = 256
	// firstRecheck is how many packets pass before a format that was confirmed may be questioned again.
	firstRecheck = 64
)

// use is one payload type of a stream, for as long as it has one format.
type use struct {
	terms   *media.Context // nil when out of date
	table   *dissect.RFCSet
	packets uint64
	// recheckAt is the count of packets from which one that does not fit sets off a new detection.
	recheckAt   uint64
	params      dissect.Params
	payloadType uint8
	decided     bool
	retired     bool
	// provisional marks a format that rests on too few packets.
	provisional bool
	// guessed marks Iu framing of which the snap length hides the codec.
	guessed  bool
	tryAt    int // the count of samples at which to try next
	lookAt   int // the count of held packets below which there cannot be so many
	rechecks uint8

	clockRate  int
	basis      report.Basis
	evidence   string
	whyProfile string
	agreed     dissect.Params // what signalling said when the format was found
}

func (s *Stream) useOf(a *arrival) *use {
	if u := s.use; u != nil && u.payloadType == a.Type && !u.retired {
		return u
	}
	for _, u := range s.uses {
		if u.payloadType == a.Type && !u.retired {
			s.use = u
			return u
		}
	}
	u := &use{payloadType: a.Type, params: dissect.Params{Format: dissect.Other}}
	if !a.readable() && !a.hasPayload() && s.use != nil && s.use.decided {
		return s.use // a keep-alive needs no format of its own
	}
	if len(s.uses) == maxUses {
		return s.uses[maxUses-1]
	}
	s.use, s.uses = u, append(s.uses, u)
	return u
}

// main returns the use that stands for the stream: the commonest, with speech and data before the rest.
func (s *Stream) main() *use {
	rank := func(u *use) int {
		switch f := u.params.Format; {
		case u.packets == 0:
			return 0
		case f.Auxiliary():
			return 1
		}
		return 2
	}
	best := s.uses[0]
	for _, u := range s.uses[1:] {
		if rank(u) > rank(best) || rank(u) == rank(best) && u.packets > best.packets {
			best = u
		}
	}
	return best
}

// detect looks for the format among the held packets, and reports whether it has decided.
func (s *Stream) detect(u *use, held []*arrival, must bool) bool {
	if !must && len(held) < u.lookAt {
		return false
	}
	h := s.leg.shard
	samples := h.samples[:0]
	var first, last *arrival
	for _, a := range held {
		if a.stream == s && a.Type == u.payloadType && a.readable() && len(samples) < dissect.MaxSamples {
			samples = append(samples, dissect.Sample{SequenceNumber: a.number, Timestamp: a.Timestamp, Payload: a.data, Size: int(a.Size)})
			if last = a; first == nil {
				first = a
			}
		}
	}
	h.samples = samples
	if u.tryAt = max(u.tryAt, 4); !must && len(samples) < u.tryAt {
		u.lookAt = len(held) + u.tryAt - len(samples)
		return false
	}
	offer := s.offerFor(u.payloadType)
	verdict, basis := s.judgeFormat(u, samples, offer)
	if !must && !verdict.Firm && len(samples) < dissect.MaxSamples {
		u.tryAt *= 2
		return false
	}
	u.decided, u.tryAt, u.lookAt = true, 0, 0
	if u = s.adopt(u, verdict, basis, offer.agreed(), len(samples)); u.clockRate == 0 {
		u.clockRate = clockRate(u, offer.payload, first, last)
	}
	snapped := slices.ContainsFunc(samples, func(s dissect.Sample) bool { return len(s.Payload) < s.Size })
	if guessed := snapped && u.params.Format.IuFramed() && u.table == nil && (u.basis == report.Assumed || u.basis == report.Detected); guessed != u.guessed {
		u.guessed, u.terms = guessed, nil
	}
	return true
}

func (s *Stream) judgeFormat(u *use, samples []dissect.Sample, offer offer) (dissect.Verdict, report.Basis) {
	hint := dissect.Hint{PayloadType: u.payloadType, Expected: offer.agreed()}
	switch {
	case hint.Expected.Format != dissect.Unknown:
	case offer.payload != nil:
		hint.Expected = offer.payload.Params
	case u.packets > 0 && u.basis != report.Assumed:
		hint.Expected = u.params
	case s.leg.Rules.Table(s.from) != nil:
		hint.Expected.Format = dissect.IuUPAMR
	default:
		hint.Expected = s.inherited(u.payloadType)
	}
	forced, isForced := options.Pick(s.leg.shard.settings.Analysis.Formats, s.Src(), s.Dst(), u.payloadType)
	if isForced {
		hint.Expected = dissect.Params{Format: forced.Value}
	}
	v := s.leg.shard.detector.Detect(samples, hint)
	if v.Ambiguous && v.Params.Format == dissect.IuUPAMRWB && pacedAsPCM(samples) {
		v.Params.Format, v.Ambiguous = dissect.IuUPPCM, false
	}
	switch agreed := offer.agreed().Format; {
	case isForced && (!v.Params.Format.Auxiliary() || forced.Selector.ByType()):
		return force(v, forced.Value), report.Forced
	case offer.encrypted:
		return settled(dissect.Other, "signalling says that it is SRTP"), report.Signalled
	case agreed == dissect.IuUPTransparent && !v.Params.Format.IuFramed():
		return settled(agreed, "signalling sets up Iu UP in transparent mode"), report.Signalled
	case agreed == dissect.Other && (!v.Verified || !v.Firm || v.Ambiguous):
		v.Params, v.Evidence = dissect.Params{Format: dissect.Other}, "signalling names "+offer.payload.Encoding+", which uplens does not decode"
		v.Firm = len(samples) >= 8
		return v, report.Signalled
	case agreed == v.Params.Format:
		return v, report.Signalled
	case v.Verified && !v.Ambiguous || v.Params.Format == dissect.Other:
		return v, report.Detected
	}
	return v, report.Assumed
}

func settled(f dissect.Format, evidence string) dissect.Verdict {
	return dissect.Verdict{Params: dissect.Params{Format: f}, Evidence: evidence, Firm: true}
}

// force keeps what the packets show of the options that the format's name leaves open.
func force(v dissect.Verdict, f dissect.Format) dissect.Verdict {
	if v.Params.Format != f {
		v.Params = dissect.Params{Format: f}
		if f == dissect.RED {
			v.Params.Block = dissect.Other
		}
	}
	v.Evidence, v.Firm = "set by --decode-as", true
	return v
}

// inherited returns the format that an earlier SSRC in this direction had for the payload type, or else
// the stream's HR, which a lone packet is too little to show.
func (s *Stream) inherited(payloadType uint8) dissect.Params {
	for _, other := range s.leg.sides[s.from].streams {
		for _, u := range other.uses {
			if other != s && u.decided && u.packets > 0 && u.payloadType == payloadType && u.basis == report.Detected && u.params.Format != dissect.Other {
				return u.params
			}
		}
	}
	if own := s.Params(); own.Format == dissect.GSMHR {
		return own
	}
	return dissect.Params{}
}

// adopt applies a verdict, and returns the use that holds it. A run of damage does not overturn a format.
func (s *Stream) adopt(u *use, v dissect.Verdict, basis report.Basis, agreed dissect.Params, samples int) *use {
	renegotiated := agreed != u.agreed
	u.agreed = agreed
	same := v.Params == u.params || v.Params.Format.IuFramed() && u.params.Format.IuFramed() && !u.provisional
	overturns := renegotiated || u.provisional && (v.Params.Format != dissect.Other || u.basis == report.Assumed) ||
		v.Verified && samples >= 4 || u.params.Format == dissect.Other && v.Firm
	if u.packets > 0 && (same || !overturns) {
		u.provisional = u.provisional && !v.Firm && u.packets < dissect.MaxSamples
		if same && (renegotiated || v.Firm) {
			u.basis, u.evidence = basis, v.Evidence
		}
		u.rechecks = min(u.rechecks+1, 10)
		if u.recheckAt = u.packets + uint64(samples); !u.provisional {
			u.recheckAt += firstRecheck << u.rechecks
		}
		return u
	}
	if u.packets > 0 && len(s.uses) < maxUses {
		u.retired = true
		u = &use{payloadType: u.payloadType, decided: true, agreed: agreed}
		s.use, s.uses = u, append(s.uses, u)
	}
	u.params, u.basis, u.evidence, u.terms, u.clockRate = v.Params, basis, v.Evidence, nil, 0
	u.provisional, u.recheckAt = !v.Firm, u.packets+uint64(max(samples, 1))
	if basis == report.Forced || basis == report.Signalled && v.Params.Format == dissect.Other {
		u.recheckAt = 1<<64 - 1
	}
	return u
}

// decode reads the payload into the shard's buffer. It returns false when the format is in question again.
func (s *Stream) decode(a *arrival, u *use) bool {
	payload, size := &s.leg.shard.payload, int(a.Size)
	if !a.readable() {
		payload.Decode(dissect.Params{Format: dissect.Other}, nil, nil, 0)
		return true
	}
	var table *dissect.RFCSet
	if u.params.Format.IuFramed() {
		table = s.decodeIu(a, u)
	} else {
		payload.Decode(u.params, nil, a.data, size)
	}
	misfit := payload.Unreadable && !payload.Snapped && payload.RFCFault == dissect.RFCFits || u.params.Format == dissect.Other
	if (misfit || u.provisional) && u.packets >= u.recheckAt && !a.Late {
		u.decided = false
		return false
	}
	if u.packets == 0 || table != u.table {
		s.noteDecoding(a, u, table)
	}
	return true
}

func (s *Stream) noteDecoding(a *arrival, u *use, table *dissect.RFCSet) {
	u.table = table
	if len(s.decodings) < maxDecodings {
		s.decodings = append(s.decodings, report.Decoding{From: a.Frame, PayloadType: u.payloadType, Params: u.params, RFCs: table})
	}
}

// The clocks of the static payload types that are not 8 kHz (RFC 3551 §6).
var staticClocks = map[uint8]int{6: 16000, 10: 44100, 11: 44100, 14: 90000, 16: 11025, 17: 22050}

const (
	firstVideoType   = 25
	firstDynamicType = 35
)

// clockRate goes by the format, signalling, the payload type, and last by the pace of the timestamps.
func clockRate(u *use, signalled *signal.Payload, first, last *arrival) int {
	switch rate := u.params.Carried().ClockRate(); {
	case rate != 0:
		return rate
	case signalled != nil && signalled.ClockRate > 0:
		return signalled.ClockRate
	case staticClocks[u.payloadType] != 0:
		return staticClocks[u.payloadType]
	case u.payloadType >= firstVideoType && u.payloadType < firstDynamicType:
		return 90000
	case u.payloadType < firstVideoType || u.params.Format.Auxiliary() || first == nil || last.At-first.At < 100*time.Millisecond:
		return 8000
	}
	pace, best := float64(int32(last.Timestamp-first.Timestamp))/(last.At-first.At).Seconds(), 8000
	for _, rate := range []int{16000, 32000, 48000, 90000} {
		if pace*pace > float64(best)*float64(rate) {
			best = rate
		}
	}
	return best
}
