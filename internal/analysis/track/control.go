package track

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/report"
	"uplens/layers"
)

// maxControl is how many control messages a stream lists.
const maxControl = 64

func (s *Stream) addControl(a *arrival, u *use) {
	s.formats.followTable(u, s.leg.Facts.Table(s.from))
	if len(s.control) == maxControl {
		return
	}
	c := &a.Payload.IuUP.Control
	label := c.Procedure.String()
	switch {
	case a.Payload.Unreadable:
		label = "damaged control PDU"
	case c.AckNack == layers.NACK:
		label += fmt.Sprintf(" NACK (%v)", c.Cause)
	case c.AckNack == layers.ACK:
		label += " ACK"
	case c.Procedure == layers.ProcedureInitialisation:
		label += fmt.Sprintf(" (%d RFCIs)", len(c.Initialisation.RFCs))
	case c.Procedure == layers.ProcedureErrorEvent:
		label += fmt.Sprintf(" (%v)", c.Cause)
	case c.Procedure == layers.ProcedureRateControl:
		if top := s.Facts.Own().Limit.Requested(); top != layers.FrameTypeNoData {
			label += " (up to " + u.params.Codec().FrameName(top) + ")"
		}
	}
	s.addMessage(a.Place, "Iu UP", label)
}

func (s *Stream) addMessage(at media.Place, protocol, label string) {
	s.control = append(s.control, report.Message{
		Frame: at.Frame, Time: report.SecondsOf(at.At), Src: s.Src(), Dst: s.Dst(), Protocol: protocol, Label: label,
	})
}

// addOffer lists an RTCP multiplexing packet, unless it repeats the last.
func (s *Stream) addOffer(at media.Place, m layers.RTCPMux) {
	label := fmt.Sprintf("receives multiplexing on port %d, compressed: %t; sends %v", m.Port, m.CP, m.Selection)
	if !m.MUX && !m.CP {
		label = fmt.Sprintf("receives no multiplexing; sends %v", m.Selection)
	}
	if n := len(s.control); n < maxControl && (n == 0 || s.control[n-1].Label != label) {
		s.addMessage(at, "RTCP", label)
	}
}
