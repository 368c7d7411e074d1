package track

import (
	"cmp"
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/options"
	"uplens/internal/analysis/signal"
	"uplens/internal/report"
	"uplens/layers"
)

const (
	maxUses      = 32
	maxDecodings = 256
	// firstRecheck is how many packets pass before a format that was confirmed may be questioned again.
	firstRecheck = 64
	never        = 1<<64 - 1 // as a use's recheckAt
)

// formats finds and follows the format of each payload type of a stream.
type formats struct {
	direction
	current *use // of the last packet
	// decryption is nil while there is no key to try.
	decryption *decryption
	// cleartext is set when the stream began as plain RTP, though it had to be SRTP.
	cleartext bool
	uses      []*use
	decodings []report.Decoding
	// Without an RFCI table: the RFCIs seen, a bit each, and what their lengths show.
	rfcis    uint64
	inferred map[layers.RFCI]inferredRFC
}

// use is one payload type of a stream, for as long as it has one format.
type use struct {
	context *media.Context // nil when out of date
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
	cipher   cipher

	// Of an unknown format: the last timestamp, and how many packets had that of the one before.
	timestamp   uint32
	standstills uint64

	channels   int // that the packets show, or 0
	clockRate  int
	basis      report.Basis
	evidence   string
	looks      string // see dissect.Verdict
	whyProfile string
	// encoding is the codec's name in the signalling, and signalledSRTP is set if that asks for SRTP.
	encoding      string
	signalledSRTP bool
	agreed        dissect.Params // what signalling said when the format was found
}

// owns is false for a payload type beyond maxUses, which shares the last use and is no sample of its format.
func (u *use) owns(a *arrival) bool { return a.Type == u.payloadType }

func (f *formats) useOf(a *arrival) *use {
	if u := f.current; u != nil && u.payloadType == a.Type && !u.retired {
		return u
	}
	for _, u := range f.uses {
		if u.payloadType == a.Type && !u.retired {
			f.current = u
			return u
		}
	}
	u := &use{payloadType: a.Type, params: dissect.Params{Format: dissect.Other}}
	if !a.readable() && !a.hasPayload() && f.current != nil && f.current.decided {
		return f.current // a keep-alive needs no format of its own
	}
	if len(f.uses) == maxUses {
		return f.uses[maxUses-1]
	}
	f.current, f.uses = u, append(f.uses, u)
	return u
}

// main returns the use that stands for the stream: the commonest, with speech and data before the rest.
func (f *formats) main() *use {
	rank := func(u *use) int {
		switch {
		case u.packets == 0:
			return 0
		case u.params.Format.Auxiliary():
			return 1
		}
		return 2
	}
	best := f.uses[0]
	for _, u := range f.uses[1:] {
		if rank(u) > rank(best) || rank(u) == rank(best) && u.packets > best.packets {
			best = u
		}
	}
	return best
}

// detect looks for the format among the held packets, and reports whether it has decided.
func (f *formats) detect(u *use, held []*arrival, must bool) bool {
	if !must && len(held) < u.lookAt {
		return false
	}
	if held[0].Carriage == media.Osmux {
		u.params, u.decided, u.recheckAt, u.clockRate = dissect.Params{Format: dissect.OsmuxAMR}, true, never, dissect.OsmuxAMR.ClockRate()
		u.basis, u.evidence = report.Detected, "its datagrams are whole Osmux batches"
		return true
	}
	u.tryAt = max(u.tryAt, 4)
	if u.cipher.suspected {
		u.tryAt = turnSamples
	}
	isSample := func(a *arrival) bool { return a.stream == held[0].stream && a.Type == u.payloadType && a.readable() }
	lacking := u.tryAt
	for _, a := range held {
		if isSample(a) {
			lacking--
		}
	}
	if !must && lacking > 0 {
		u.lookAt = len(held) + lacking
		return false
	}
	h := f.leg.shard
	samples := h.samples[:0]
	var first, last *arrival
	for _, a := range held {
		if isSample(a) && len(samples) < dissect.MaxSamples {
			samples = append(samples, dissect.Sample{SequenceNumber: a.Number, Timestamp: a.Timestamp, Payload: a.Data, Size: int(a.Size)})
			first, last = cmp.Or(first, a), a
		}
	}
	h.samples = samples
	offer := f.offerOn(u.payloadType)
	if offer.secured && offer.encrypted && len(f.decodings) == 0 {
		if !must && len(samples) < turnSamples {
			u.tryAt = turnSamples
			return false
		}
		f.cleartext = f.inClear(u, samples, offer.agreed())
		offer.encrypted = !f.cleartext
	}
	if u.cipher.suspected {
		f.settleTurn(u, samples[:min(len(samples), turnSamples)], offer)
		return true
	}
	verdict, basis := f.judgeFormat(u, samples, offer)
	if !must && !verdict.Firm && len(samples) < dissect.MaxSamples {
		u.tryAt *= 2
		return false
	}
	u.decided, u.tryAt, u.lookAt = true, 0, 0
	if basis != report.Forced && f.stillEncrypted(u, verdict.Params, samples) {
		u.recheckAt, u.cipher.signalled = u.packets+1, offer.encrypted
		return true
	}
	u = f.adopt(u, verdict, basis, offer.agreed(), len(samples), offer.encrypted != u.cipher.signalled)
	unexplained := offer.agreed().Format > dissect.Other && u.looks == ""
	u.cipher.on = u.params.Format == dissect.Other && (u.cipher.on || offer.encrypted || unexplained)
	u.cipher.signalled = offer.encrypted
	if u.packets == 0 {
		u.channels = h.countChannels(u.params, samples)
	}
	if u.clockRate == 0 {
		u.clockRate = clockRate(u, offer.payload, first, last)
	}
	snapped := slices.ContainsFunc(samples, func(s dissect.Sample) bool { return len(s.Payload) < s.Size })
	fromPackets := u.table == nil && (u.basis == report.Assumed || u.basis == report.Detected)
	if guessed := snapped && fromPackets && u.params.Format.IuFramed(); guessed != u.guessed {
		u.guessed, u.context = guessed, nil
	}
	return true
}

func (f *formats) judgeFormat(u *use, samples []dissect.Sample, offer offer) (dissect.Verdict, report.Basis) {
	hint := dissect.Hint{PayloadType: u.payloadType, Expected: offer.agreed()}
	switch {
	case hint.Expected.Format != dissect.Unknown:
	case offer.payload != nil:
		hint.Expected = offer.payload.Params
	case u.packets > 0 && u.basis != report.Assumed:
		hint.Expected = u.params
	case f.leg.Facts.Table(f.from) != nil:
		hint.Expected.Format = dissect.IuUPAMR
	default:
		hint.Expected = f.inherited(u.payloadType)
	}
	forced, isForced := options.Pick(f.leg.shard.settings.Analysis.Formats, f.Src(), f.Dst(), u.payloadType)
	if isForced {
		hint.Expected = dissect.Params{Format: forced.Value}
	}
	if f.leg.timeslot && !isForced {
		return settled(dissect.PCMA, "nothing names what a timeslot holds, and E1 uses A-law"), report.Assumed
	}
	v := f.leg.shard.detector.Detect(samples, hint)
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
		v.Firm, v.Looks = len(samples) >= 8, ""
		return v, report.Signalled
	case agreed == dissect.Other: // the first frames of any codec may look like AMR
		v.Firm = len(samples) >= dissect.MaxSamples
		return v, report.Detected
	case agreed == v.Params.Format:
		return v, report.Signalled
	case v.Verified && !v.Ambiguous || v.Params.Format == dissect.Other:
		return v, report.Detected
	}
	return v, report.Assumed
}

// settleTurn decides on a suspected turn to SRTP. If it is none, the use goes on as it was.
func (f *formats) settleTurn(u *use, samples []dissect.Sample, offer offer) {
	u.decided, u.tryAt, u.lookAt = true, 0, 0
	u.cipher.suspected, u.cipher.cleared = false, true
	if !f.turned(u, samples) {
		return
	}
	rate := u.clockRate
	v := settled(dissect.Other, "it turns from "+u.params.Format.String()+" to what looks like SRTP")
	u = f.adopt(u, v, report.Detected, offer.agreed(), len(samples), true)
	u.clockRate, u.cipher = rate, cipher{on: true}
}

func settled(f dissect.Format, evidence string) dissect.Verdict {
	return dissect.Verdict{Params: dissect.Params{Format: f}, Evidence: evidence, Firm: true}
}

// force keeps what the packets show of the options that the format's name leaves open.
func force(v dissect.Verdict, f dissect.Format) dissect.Verdict {
	if v.Params.Format != f {
		v.Params, v.Looks = dissect.Params{Format: f}, ""
		if f == dissect.RED {
			v.Params.Block = dissect.Other
		}
	}
	v.Evidence, v.Firm = "set by --decode-as", true
	return v
}

// inherited returns the format that an earlier SSRC in this direction had for the payload type, or else
// the stream's HR, which a lone packet is too little to show.
func (f *formats) inherited(payloadType uint8) dissect.Params {
	for _, other := range f.leg.sides[f.from].streams {
		for _, u := range other.formats.uses {
			detected := u.decided && u.packets > 0 && u.basis == report.Detected && u.params.Format != dissect.Other
			if detected && &other.formats != f && u.payloadType == payloadType {
				return u.params
			}
		}
	}
	if own := f.main().params; own.Format == dissect.GSMHR {
		return own
	}
	return dissect.Params{}
}

// adopt applies a verdict, and returns the use that holds it. A run of damage does not overturn a format;
// SRTP that starts or stops, which rekeyed marks, does.
func (f *formats) adopt(u *use, v dissect.Verdict, basis report.Basis, agreed dissect.Params, samples int, rekeyed bool) *use {
	renegotiated := agreed != u.agreed || rekeyed
	u.agreed = agreed
	same := v.Params == u.params || v.Params.Format.IuFramed() && u.params.Format.IuFramed() && !u.provisional
	replacesGuess := u.provisional && (v.Params.Format != dissect.Other || u.basis == report.Assumed)
	proven := v.Verified && samples >= 4 || u.params.Format == dissect.Other && v.Firm
	overturns := renegotiated || replacesGuess || proven
	if u.packets > 0 && (same || !overturns) {
		u.provisional = u.provisional && !v.Firm && u.packets < dissect.MaxSamples
		saysLess := u.cipher.on && v.Looks == "" || basis == report.Assumed && u.basis == report.Detected
		if same && (renegotiated || v.Firm && !saysLess) {
			u.basis, u.evidence = basis, v.Evidence
			if u.looks != v.Looks && (renegotiated || u.looks == "") {
				u.looks, u.context = v.Looks, nil
			}
		}
		u.rechecks = min(u.rechecks+1, 10)
		u.recheckAt = u.packets + uint64(samples)
		if !u.provisional {
			u.recheckAt += firstRecheck << u.rechecks
		}
		return u
	}
	if u.packets > 0 && len(f.uses) < maxUses {
		u.retired = true
		u = &use{payloadType: u.payloadType, decided: true, agreed: agreed}
		f.current, f.uses = u, append(f.uses, u)
	}
	u.params, u.basis, u.evidence, u.context, u.clockRate = v.Params, basis, v.Evidence, nil, 0
	u.looks, u.provisional, u.recheckAt = v.Looks, !v.Firm, u.packets+uint64(max(samples, 1))
	if basis == report.Forced || basis == report.Signalled && v.Params.Format == dissect.Other {
		u.recheckAt = never
	}
	return u
}

// decode reads the payload into the shard's buffer. It returns false when the format is in question again.
func (f *formats) decode(a *arrival, u *use) bool {
	payload, size := &f.leg.shard.payload, int(a.Size)
	if !a.readable() {
		payload.Decode(dissect.Params{Format: dissect.Other}, nil, nil, 0)
		return true
	}
	var table *dissect.RFCSet
	if u.params.Format.IuFramed() {
		table = f.decodeIu(a, u)
	} else {
		payload.Decode(u.params, nil, a.Data, size)
	}
	if (payload.Unreadable || a.Size != u.cipher.size) && !a.Late && a.Carriage != media.Osmux && u.mayTurn(a.Size, payload.Unreadable) {
		u.decided = false
		return false
	}
	misfit := payload.Unreadable && !payload.Snapped && payload.RFCFault == dissect.RFCFits || u.params.Format == dissect.Other
	if (misfit || u.provisional) && u.packets >= u.recheckAt && !a.Late && u.owns(a) {
		u.decided = false
		return false
	}
	if u.packets == 0 || table != u.table {
		f.noteDecoding(a, u, table)
	}
	return true
}

func (f *formats) noteDecoding(a *arrival, u *use, table *dissect.RFCSet) {
	u.table = table
	if len(f.decodings) < maxDecodings {
		f.decodings = append(f.decodings, report.Decoding{From: a.Frame, PayloadType: u.payloadType, Params: u.params, RFCs: table})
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
	case u.payloadType < firstVideoType, u.params.Format.Auxiliary(), first == nil || last.At-first.At < 100*time.Millisecond:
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

// dropContexts has each Context worked out anew when it is next needed.
func (f *formats) dropContexts() {
	for _, u := range f.uses {
		u.context = nil
	}
}

// renegotiate questions the formats for which signalling now names another.
func (f *formats) renegotiate() {
	f.dropContexts()
	for _, u := range f.uses {
		offer := f.offerOn(u.payloadType)
		agreed := offer.agreed()
		if changed := agreed != u.agreed || offer.encrypted != u.cipher.signalled; u.decided && changed && agreed.Format != dissect.Unknown {
			u.decided = false
		}
	}
}
