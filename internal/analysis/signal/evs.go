package signal

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/signal/sdp"
	"uplens/layers"
)

// evsParameters is an fmtp of EVS as its author wrote it (TS 26.445 A.3.1). A value that cannot be read restricts nothing.
type evsParameters struct {
	send, recv                                evsRange
	headerFullOnly, startsInIO, noDTX, noSIDs bool // noSIDs is dtx-recv=0
	cmr                                       codec.CMRUse
	channelAware                              int8
}

// evsRange is the br and bw of one direction. What is not given is 0.
type evsRange struct {
	rates             layers.ModeSet
	narrowest, widest layers.Bandwidth
}

var (
	// evsRates is by frame type, but for 5.9, which mixes the first three.
	evsRates      = []float64{5.9, 7.2, 8, 9.6, 13.2, 16.4, 24.4, 32, 48, 64, 96, 128}
	variableRate  = layers.Modes(0, 1, 2)
	evsBandwidths = []string{"", "nb", "wb", "swb", "fb"}
	// ratesOfBandwidth is table A.6.
	ratesOfBandwidth = [...]layers.ModeSet{layers.Narrowband: 0x07f, layers.Wideband: 0xfff, layers.SuperWideband: 0xff8, layers.Fullband: 0xfe0}
	evsChoices       = []struct{ name, values string }{
		{"hf-only", "0 1"}, {"evs-mode-switch", "0 1"}, {"cmr", "-1 0 1"}, {"dtx", "0 1"}, {"dtx-recv", "0 1"}, {"ch-aw-recv", "-1 0 2 3 5 7"},
	}
)

func cutRange(text string) (low, high string) {
	low, high, _ = strings.Cut(text, "-")
	return low, cmp.Or(high, low)
}

func parseRates(text string) (rates layers.ModeSet) {
	place := func(rate string) int {
		kbits, _ := strconv.ParseFloat(rate, 64)
		return slices.Index(evsRates, kbits)
	}
	low, high := cutRange(text)
	from, to := place(low), place(high)
	if from < 0 || to < from {
		return 0
	}
	if from == 0 {
		rates = variableRate
	}
	return rates | (2<<to - 1<<from)
}

func parseBandwidths(text string) (narrowest, widest layers.Bandwidth) {
	low, high := cutRange(text)
	from, to := slices.Index(evsBandwidths, low), slices.Index(evsBandwidths, high)
	if from <= 0 || to < from {
		return 0, 0
	}
	return layers.Bandwidth(from), layers.Bandwidth(to)
}

func readRange(f sdp.Format, suffix string) (r evsRange) {
	r.rates = parseRates(cmp.Or(f.Word("br"+suffix), f.Word("br")))
	r.narrowest, r.widest = parseBandwidths(cmp.Or(f.Word("bw"+suffix), f.Word("bw")))
	return r
}

func (p *Payload) readEVS(f sdp.Format) {
	number := func(name string) int8 {
		n, _ := strconv.ParseInt(f.Word(name), 10, 8)
		return int8(n)
	}
	p.evs = evsParameters{
		send: readRange(f, "-send"), recv: readRange(f, "-recv"),
		headerFullOnly: number("hf-only") == 1, startsInIO: number("evs-mode-switch") == 1, noDTX: f.Word("dtx") == "0", noSIDs: f.Word("dtx-recv") == "0",
		cmr: codec.CMRUse(number("cmr")), channelAware: number("ch-aw-recv"),
	}
	p.Params.Unpadded = p.evs.headerFullOnly
	p.readModes(f, layers.CodecAMRWB)
}

func (p *Payload) isEVS() bool { return p.Params.Format == dissect.EVS }

// evsCounterpart returns the other party's EVS under the same number, or else its only one.
func evsCounterpart(p *Payload, other []Payload) (found *Payload) {
	if i := typeIndex(other, p.Type); i >= 0 && other[i].isEVS() {
		return &other[i]
	}
	for i := range other {
		if !other[i].isEVS() {
			continue
		}
		if found != nil {
			return nil
		}
		found = &other[i]
	}
	return found
}

// agreeEVS sets the terms of the EVS that own receives from peer.
func agreeEVS(payloads []Payload, own, peer *stream) []Payload {
	if !slices.ContainsFunc(payloads, func(p Payload) bool { return p.isEVS() }) {
		return payloads
	}
	payloads = slices.Clone(payloads)
	for i := range payloads {
		p := &payloads[i]
		q := evsCounterpart(p, peer.Payloads)
		if !p.isEVS() || q == nil {
			continue
		}
		p.EVS, p.Modes = evsTerms(p.evs, q.evs, own.answers, peer.answers), commonModes(*p, []Payload{*q})
		p.Params.Unpadded = p.EVS.HeaderFullOnly || p.EVS.CMR == codec.CMRAlways
	}
	return payloads
}

// evsTerms goes by the answer (A.3.3.1). Where neither side is known to be that, only what both say binds.
func evsTerms(receiver, sender evsParameters, receiverAnswers, senderAnswers bool) codec.EVSTerms {
	first, second := receiver, sender
	forth, back := receiver.recv.or(sender.send), sender.recv.or(receiver.send)
	switch {
	case receiverAnswers:
		second, back = receiver, receiver.send.or(sender.recv)
	case senderAnswers:
		first, forth = sender, sender.send.or(receiver.recv)
	}
	t := codec.EVSTerms{
		Agreed: true, Rates: forth.rates, Widest: forth.widest, RatesBack: back.rates, WidestBack: back.widest, ChannelAware: receiver.channelAware,
		HeaderFullOnly: first.headerFullOnly && second.headerFullOnly, StartsInIO: first.startsInIO && second.startsInIO,
		NoDTX: first.noDTX && second.noDTX || receiver.noSIDs,
	}
	if first.cmr == second.cmr {
		t.CMR = first.cmr
	}
	return t
}

// or fills in what the range leaves open.
func (r evsRange) or(other evsRange) evsRange {
	return evsRange{cmp.Or(r.rates, other.rates), cmp.Or(r.narrowest, other.narrowest), cmp.Or(r.widest, other.widest)}
}

func (r evsRange) String() string {
	var parts []string
	if modes := r.rates.List(); len(modes) > 0 {
		low, high := evsRates[modes[0]], evsRates[modes[len(modes)-1]]
		if r.rates == variableRate {
			high = low
		}
		parts = append(parts, "br="+spellRange(fmt.Sprint(low), fmt.Sprint(high)))
	}
	if r.widest != 0 {
		parts = append(parts, "bw="+spellRange(evsBandwidths[r.narrowest], evsBandwidths[r.widest]))
	}
	return strings.Join(parts, ";")
}

func spellRange(low, high string) string {
	if low == high {
		return low
	}
	return low + "-" + high
}

// exceeds reports whether an answer's range allows what the offer's does not.
func (r evsRange) exceeds(offer evsRange) bool {
	return offer.rates != 0 && r.rates&^offer.rates != 0 || offer.widest != 0 && r.widest != 0 && (r.widest > offer.widest || r.narrowest < offer.narrowest)
}

// usable reports whether one of the rates exists at one of the bandwidths.
func (r evsRange) usable() bool {
	if r.rates == 0 || r.widest == 0 {
		return true
	}
	return slices.ContainsFunc(ratesOfBandwidth[r.narrowest:r.widest+1], func(rates layers.ModeSet) bool { return rates&r.rates != 0 })
}

// evsFlaw returns the first parameter that cannot hold.
func evsFlaw(f sdp.Format, p *Payload) Flaw {
	flaw := func(due, name string) Flaw {
		return Flaw{Kind: EVSParameter, Due: due, Written: keep(name + "=" + f.Word(name))}
	}
	for _, suffix := range []string{"", "-send", "-recv"} {
		if text := f.Word("br" + suffix); text != "" && parseRates(text) == 0 {
			return flaw("a rate of EVS, or a range from a lower to a higher", "br"+suffix)
		}
		if text := f.Word("bw" + suffix); text != "" && !slices.Contains(evsBandwidths, text) && !slices.Contains([]string{"nb-wb", "nb-swb", "nb-fb"}, text) {
			return flaw("one of nb, wb, swb, fb, nb-wb, nb-swb and nb-fb", "bw"+suffix)
		}
	}
	for _, choice := range evsChoices {
		if text := f.Word(choice.name); text != "" && !slices.Contains(strings.Fields(choice.values), text) {
			return flaw("one of "+strings.ReplaceAll(choice.values, " ", ", "), choice.name)
		}
	}
	for _, r := range []evsRange{p.evs.send, p.evs.recv} {
		if !r.usable() {
			return Flaw{Kind: EVSParameter, Due: "a rate that exists at one of the bandwidths", Written: r.String()}
		}
	}
	return Flaw{}
}

// evsAnswerFlaw holds an answer's EVS to the ranges of the offer.
func evsAnswerFlaw(p *Payload, offer []Payload) (Flaw, bool) {
	if o := evsCounterpart(p, offer); p.isEVS() && o != nil {
		for _, way := range [][2]evsRange{{p.evs.recv, o.evs.send}, {p.evs.send, o.evs.recv}} {
			if way[0].exceeds(way[1]) {
				return Flaw{Kind: EVSParameter, Type: p.Type, Due: "no more than the offer's " + way[1].String(), Written: way[0].String()}, true
			}
		}
	}
	return Flaw{}, false
}
