package signal

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"uplens/dissect"
	"uplens/internal/analysis/signal/sdp"
	"uplens/layers"
)

// FlawKind is what is wrong with an SDP.
type FlawKind uint8

// The kinds: those of an answer against its offer, then those that one description shows by itself.
const (
	BarredDirection FlawKind = iota
	ChangedPacking
	ChangedModeSet

	UnlistedBlock // redundancy of a type that the m= line lacks
	NestedBlock   // redundancy of itself
	UnknownMode
	UnalignedOption // an option of the octet-aligned packing beside octet-align=0
	WrongClock

	EVSParameter // in either
)

// Flaw is a fault in an SDP of a SIP call.
type Flaw struct {
	Kind   FlawKind
	Author netip.AddrPort
	Type   uint8 // the payload type, but for BarredDirection
	// Due is what the offer or the codec calls for, and Written what stands there, or nothing. Both are in the words of SDP.
	Due, Written string
}

// OfAnswer reports whether the flaw lies in how an answer meets its offer.
func (f *Flaw) OfAnswer() bool { return f.Kind < UnlistedBlock }

func audible(kind sdp.Kind) bool { return kind == sdp.Audio || kind == sdp.SecureAudio }

// direction is the attribute of an m= line, as its author wrote it.
type direction struct{ sends, receives bool }

func (d direction) String() string {
	switch {
	case d.sends && d.receives:
		return "sendrecv"
	case d.sends:
		return "sendonly"
	case d.receives:
		return "recvonly"
	}
	return "inactive"
}

// answerFlaws holds an answer against its offer (RFC 3264 §6.1, RFC 4867 §8.3.1).
func answerFlaws(offer, answer *description) (flaws []Flaw) {
	for i := range min(len(offer.streams), len(answer.streams)) {
		o, a := &offer.streams[i], &answer.streams[i]
		if !audible(o.kind) || !audible(a.kind) || o.rejected || a.rejected {
			continue
		}
		if a.said.sends && !o.said.receives || a.said.receives && !o.said.sends {
			flaws = append(flaws, Flaw{Kind: BarredDirection, Author: a.Endpoint, Due: o.said.String(), Written: a.said.String()})
		}
		for _, p := range a.Payloads {
			if flaw, found := evsAnswerFlaw(&p, o.Payloads); found {
				flaw.Author = a.Endpoint
				flaws = append(flaws, flaw)
			}
			switch offered, ok := answered(p, o.Payloads, a.Payloads); {
			case !ok:
			case offered.Params != p.Params:
				flaws = append(flaws, Flaw{ChangedPacking, a.Endpoint, p.Type, offered.packing(), p.packing()})
			case !p.keepsModes(offered):
				flaws = append(flaws, Flaw{ChangedModeSet, a.Endpoint, p.Type, offered.modeSet(), p.modeSet()})
			}
		}
	}
	return flaws
}

// answered returns the offered AMR payload that p stands for. Under a number of its own, p may be
// a format that the answer adds, unless nothing else in the answer takes up the codec as it was offered.
func answered(p Payload, offer, answer []Payload) (Payload, bool) {
	if i := typeIndex(offer, p.Type); i >= 0 && p.sameAMR(offer[i]) {
		return offer[i], true
	}
	var likest Payload
	for _, o := range offer {
		takesUp := func(a Payload) bool {
			return a.sameAMR(o) && (a.Type == o.Type || a.Params == o.Params && a.keepsModes(o))
		}
		switch {
		case !p.sameAMR(o):
		case slices.ContainsFunc(answer, takesUp):
			return Payload{}, false
		case likest.Encoding == "" || o.Params == p.Params:
			likest = o
		}
	}
	return likest, likest.Encoding != ""
}

func (p *Payload) sameAMR(other Payload) bool {
	return p.packedAMR() && other.packedAMR() && p.Params.Codec() == other.Params.Codec()
}

// allowedModes makes a set of all modes the same as none.
func (p *Payload) allowedModes() layers.ModeSet { return cmp.Or(p.Modes, p.Params.Codec().Modes()) }

func (p *Payload) keepsModes(offered Payload) bool {
	return offered.Modes == 0 || p.allowedModes() == offered.Modes
}

func (p *Payload) modeSet() string {
	if p.Modes == 0 {
		return ""
	}
	return fmt.Sprint("mode-set=", p.Modes)
}

func (p *Payload) packing() string {
	if !p.Params.Format.OctetAligned() {
		return "octet-align=0"
	}
	text := "octet-align=1"
	for i, set := range []bool{p.Params.CRC, p.Params.RobustSorting, p.Params.Interleaving} {
		if set {
			text += " with " + alignedOptions[i]
		}
	}
	return text
}

// alignedOptions each imply octet-align=1 (RFC 4867 §8.1).
var alignedOptions = [...]string{"crc", "robust-sorting", "interleaving"}

// formatFlaws returns the parameters of an m= line that cannot hold. s is what was read of it.
func formatFlaws(m *sdp.Stream, s *stream) (flaws []Flaw) {
	if !audible(s.kind) || s.rejected {
		return nil
	}
	for i, f := range m.Formats {
		var flaw Flaw
		if p := &s.Payloads[i]; p.Params.Format == dissect.RED {
			flaw = redFlaw(f, s.Payloads)
		} else if check := fmtps[p.Params.Format].flaw; check != nil {
			flaw = check(f, p)
		}
		if flaw.Written != "" {
			flaw.Author, flaw.Type = s.Endpoint, f.Type
			flaws = append(flaws, flaw)
		}
	}
	return flaws
}

// redFlaw follows RFC 2198 §5.
func redFlaw(f sdp.Format, listed []Payload) Flaw {
	for item := range strings.SplitSeq(f.Fmtp, "/") {
		switch block, err := strconv.ParseUint(strings.Trim(item, `" `), 10, 7); {
		case err != nil:
		case uint8(block) == f.Type:
			return Flaw{Kind: NestedBlock, Written: fmt.Sprint(block)}
		case typeIndex(listed, uint8(block)) < 0:
			return Flaw{Kind: UnlistedBlock, Written: fmt.Sprint(block)}
		}
	}
	return Flaw{}
}

// amrFlaw follows RFC 4867 §8.1 and §8.3.
func amrFlaw(f sdp.Format, p *Payload) Flaw {
	format := p.Params.Format
	if f.ClockRate != 0 && f.ClockRate != format.ClockRate() {
		return Flaw{Kind: WrongClock, Due: fmt.Sprint(format.Encoding(), "/", format.ClockRate()), Written: fmt.Sprint(format.Encoding(), "/", f.ClockRate)}
	}
	list, _ := f.Param("mode-set")
	for item := range strings.SplitSeq(list, ",") {
		all := format.Codec().Modes()
		if mode, err := strconv.ParseUint(item, 10, 8); err == nil && (mode > uint64(layers.FrameTypeNoData) || !all.Has(layers.FrameType(mode))) {
			return Flaw{Kind: UnknownMode, Due: all.String(), Written: keep("mode-set=" + list)}
		}
	}
	if aligned, _ := f.Param("octet-align"); aligned == "0" {
		for _, option := range alignedOptions {
			if value, _ := f.Param(option); value != "" && value != "0" {
				return Flaw{Kind: UnalignedOption, Written: option}
			}
		}
	}
	return Flaw{}
}
