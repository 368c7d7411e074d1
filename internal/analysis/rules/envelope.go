package rules

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/report"
	"uplens/layers"
)

const frameTime = 20 * time.Millisecond

// judgeEnvelope applies the rules of the RTP header and of signalling, and reports whether a payload follows.
func (s *Stream) judgeEnvelope(p *media.PDU) bool {
	t := p.Context
	s.Pass(Malformed)
	if p.Flaws != 0 && !s.judgeFlaws(p) {
		return false
	}
	if p.Size == 0 { // a keep-alive, which may use any payload type (RFC 6263 §4.6)
		return false
	}
	if t.AoIP() {
		s.Pass(Header)
		s.Pass(DTMFNotAllowed)
		s.judgePort(p)
		s.judgeFixedType(p)
	}
	if t.Signalled {
		s.judgeSignalled(p)
	}
	return true
}

func (s *Stream) judgeFlaws(p *media.PDU) (readable bool) {
	// The padding count of SRTP is encrypted.
	broken := p.Flaws&media.HeaderOverrun != 0 || p.Flaws&media.BadPadding != 0 && p.Context.Params.Format != dissect.Other
	switch {
	case broken && p.Flaws&(media.MuxOverrun|media.MuxStub) != 0:
	case broken:
		s.Fail(Malformed, p.Place, func() (string, string) {
			if p.Flaws&media.HeaderOverrun == 0 {
				return "a padding count that fits the payload", "a count of 0, or above the payload's length"
			}
			return "a header that fits its packet", "a packet that ends inside the header, its CSRC list or its extension"
		})
	case p.Context.AoIP() && p.Flaws&(media.HasPadding|media.HasExtension|media.HasCSRC) != 0:
		s.Fail(Header, p.Place, func() (string, string) {
			var seen []string
			for i, name := range []string{"padding", "a header extension", "CSRCs"} {
				if p.Flaws&(media.HasPadding<<i) != 0 {
					seen = append(seen, name)
				}
			}
			return "no padding, extension or CSRC", strings.Join(seen, " and ")
		})
	}
	if broken {
		s.blind(p, whyDamage)
	} else if p.Flaws&media.Hidden != 0 {
		s.blind(p, whySnapped)
	}
	return !broken && p.Flaws&media.Hidden == 0
}

func (s *Stream) judgePort(p *media.PDU) {
	if s.passed.has(Port) && !p.Context.Listens.IsValid() {
		return
	}
	s.Pass(Port)
	src := s.leg.Ends[s.side]
	if src.Port()&1 != 0 {
		s.failOnce(Breach{Rule: Port, Place: p.Place}, func() (string, string) { return oddPort(src.Port()) })
	} else if listens := p.Context.Listens; listens.IsValid() && p.At >= p.Context.EnforceFrom {
		s.TwoPorts(p.Place, listens.Port())
	}
}

func oddPort(port uint16) (expected, seen string) {
	return "an even RTP port", fmt.Sprintf("port %d", port)
}

// TwoPorts records that the stream's source receives on another port than it sends from.
func (s *Stream) TwoPorts(at media.Place, receives uint16) {
	s.failOnce(Breach{Rule: Port, Place: at}, func() (string, string) {
		return "one port for sending and receiving", fmt.Sprintf("port %d for sending, and %d for receiving", s.leg.Ends[s.side].Port(), receives)
	})
}

// finishPort blames an odd port on a receiver that has no stream of its own to carry the finding.
func (s *Stream) finishPort() {
	if dst := s.leg.Ends[s.side.Other()]; s.passed.has(Port) && dst.Port()&1 != 0 && s.peer().stream == nil {
		s.failOnce(Breach{Rule: Port, Place: s.first, Sender: dst}, func() (string, string) { return oddPort(dst.Port()) })
	}
}

func (s *Stream) judgeFixedType(p *media.PDU) {
	format := p.Context.Params.Format
	fixed, ok := format.AoIPPayloadType()
	switch {
	case format == dissect.Other && p.Size == blockOctets && p.Type >= 96 && p.Type != blockType:
		s.Fail(PayloadType, p.Place, func() (string, string) {
			return "payload type 0, 8 or 120 for 160 octets of PCM or CSData", fmt.Sprintf("payload type %d", p.Type)
		})
	case format == dissect.Other:
		s.Doubt(PayloadType, whyFormat)
	case !ok:
	case p.Type != fixed:
		s.Fail(PayloadType, p.Place, func() (string, string) {
			return fmt.Sprintf("payload type %d for %v", fixed, format), fmt.Sprintf("payload type %d", p.Type)
		})
	default:
		s.Pass(PayloadType)
	}
}

func (s *Stream) judgeSignalled(p *media.PDU) {
	t := p.Context
	if p.At < t.EnforceFrom {
		return
	}
	s.Pass(WrongEndpoint)
	if t.Target.IsValid() {
		s.judgeTarget(p)
	}
	switch {
	case t.Negotiated:
		s.Pass(PayloadType)
		s.judgeAgreedFormat(p)
	case len(t.Offered) > 0 && !t.AoIP():
		s.Fail(PayloadType, p.Place, func() (string, string) {
			offered := strings.ReplaceAll(strings.Trim(fmt.Sprintf("%d", t.Offered), "[]"), " ", ", ")
			return "a negotiated payload type (" + offered + ")", fmt.Sprintf("payload type %d", p.Type)
		})
	}
}

func (s *Stream) judgeTarget(p *media.PDU) {
	dst := s.leg.Ends[s.side.Other()]
	severity, why := report.Warning, ""
	if s.peer().stream != nil && s.worst(WrongEndpoint) == nil || s.find(WrongEndpoint, report.Info) != nil {
		severity, why = report.Info, ", from where the peer's media comes, as behind a NAT"
	}
	s.FailAs(WrongEndpoint, severity, p.Place, func() (string, string) {
		return "media to " + p.Context.Target.String(), "media to " + dst.String() + why
	})
}

func (s *Stream) judgeAgreedFormat(p *media.PDU) {
	agreed, sent := p.Context.Agreed, p.Context.Params
	agreed.Block = sent.Block
	switch {
	case agreed.Format == dissect.Unknown:
	case agreed == sent:
		s.Pass(FormatMismatch)
	case sent.Format == dissect.Other:
		s.Doubt(FormatMismatch, whyFormat+", and may be encrypted")
	default:
		s.Fail(FormatMismatch, p.Place, func() (string, string) {
			return fmt.Sprintf("%s in payload type %d, as negotiated", describeParams(agreed), p.Type), describeParams(sent)
		})
	}
}

func describeParams(params dissect.Params) string {
	text := params.Format.String()
	switch {
	case params.Format == dissect.Other:
		return "another codec"
	case params.Format.OctetAligned():
		text += " (octet-aligned"
		for i, on := range []bool{params.CRC, params.RobustSorting, params.Interleaving} {
			if on {
				text += []string{", CRC", ", robust sorting", ", interleaved"}[i]
			}
		}
		return text + ")"
	case params.Format == dissect.AMRBE || params.Format == dissect.AMRWBBE:
		return text + " (bandwidth-efficient)"
	}
	return text
}

// judgePacketTime reports whether the packet has a length that its timestamps can be held to.
func (s *Stream) judgePacketTime(p *media.PDU) bool {
	t, frames := p.Context, p.Payload.Frames
	if !t.Circuit() && t.MaxPtime == 0 || t.Params.Format.IuFramed() {
		return true
	}
	codec := t.Params.Codec()
	length := time.Duration(len(frames)) * time.Duration(frames[0].Ticks) * t.Tick
	if codec == layers.CodecCSData && t.AoIP() {
		return t.Params.Format == dissect.RED || s.judgeCSData(p)
	}
	if t.Circuit() {
		s.Pass(REDSpeech)
	}
	var expected string
	switch short := codec == layers.CodecPCM && t.Profile == dissect.ProfileNbSIP; {
	case t.Circuit() && short && length != frameTime && length != frameTime/4:
		expected = "5 or 20 ms a packet"
	case t.Circuit() && !short && length != frameTime:
		expected = "one 20 ms frame a packet"
	case t.MaxPtime != 0 && length > t.MaxPtime && p.At >= t.EnforceFrom:
		expected = "no more than the maxptime of SDP"
	default:
		s.Pass(PacketTime)
		return true
	}
	s.Fail(PacketTime, p.Place, func() (string, string) {
		if !t.Circuit() {
			expected += ", " + millis(t.MaxPtime)
		}
		return expected, millis(length) + " in one packet"
	})
	return codec != layers.CodecPCM
}

// millis writes a duration in milliseconds, without a needless fraction.
func millis(d time.Duration) string {
	if d >= 100*time.Millisecond {
		d = d.Round(time.Millisecond)
	}
	return strconv.FormatFloat(float64(d.Round(time.Microsecond))/float64(time.Millisecond), 'f', -1, 64) + " ms"
}
