package path

import (
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
)

const (
	// digitWait is how long after its last packet a digit may leave: some nodes wait for its end, and space digits out.
	digitWait = time.Second
	// maxBlind is how many stretches of missing packets a stream remembers, and maxTaken how many digits that were found again.
	maxBlind, maxTaken = 16, 32
)

// digits is what a stream needs to be compared with the digits of its input.
type digits struct {
	// pressed is that of its source at its last packet. The leg forgets its own before the last digits are judged.
	pressed []*media.Press
	// judged is the last of the input's that is settled; taken holds those of its own that answered for one.
	judged *media.Press
	taken  []*media.Press
	// blind holds the latest stretches in which it may have sent what the capture does not show.
	blind []stretch
	// barred is the last time at which it could not have carried an event; barring is set if that was at its last packet.
	barred  time.Duration
	barring bool
}

type stretch struct{ from, to time.Duration }

// watchDigits takes each packet, while s.sent is still the time of the one before.
func (s *Stream) watchDigits(p *media.PDU) {
	d, c := &s.digits, p.Context
	d.pressed = s.facts.Own().Pressed
	carriesEvents := c.TakesEvents || !c.Signalled && len(d.pressed) > 0 && !c.AoIP()
	if d.barring = !carriesEvents || c.Held; d.barring {
		d.barred = p.At
		return
	}
	// A payload type in no known format may be an encrypted event.
	unread := c.Params.Format == dissect.Other && c.Agreed.Format != dissect.Other || p.Payload.Unreadable || p.Flaws&media.Hidden != 0
	switch n := len(d.blind); {
	case p.Gap == 0 && !p.NoPredecessor && !unread:
	case n == maxBlind:
		d.blind[1].from = d.blind[0].from
		d.blind = append(slices.Delete(d.blind, 0, 1), stretch{s.sent, p.At})
	default:
		d.blind = append(d.blind, stretch{s.sent, p.At})
	}
}

// compareDigits looks for each digit of the input that has had its time to leave.
func (s *Stream) compareDigits(now time.Duration) {
	in := s.Input()
	if in == nil {
		return
	}
	pressed, d := in.digits.pressed, &s.digits
	for _, digit := range pressed[slices.Index(pressed, d.judged)+1:] {
		due := digit.Until + digitWait
		if now < due+horizon {
			return
		}
		settled := d.judged != nil && digit.At < d.judged.At
		if settled {
			continue
		}
		d.judged = digit
		// A node may have to act on a flash or a tone itself.
		if !digit.Code.IsDTMF() || digit.At < s.born || digit.At > s.sent {
			continue
		}
		e := s.facts.At(digit.Place)
		e.Digit = media.RelayedDigit{Press: *digit, InStream: in.ID}
		switch {
		case s.takeDigit(digit, due):
			e.Raise(media.DigitPassed)
		case digit.At <= d.barred:
		case s.sent < due:
			e.Unless(media.WhyEnded).Raise(media.DigitDropped)
		case slices.ContainsFunc(d.blind, func(b stretch) bool { return b.from <= due && b.to >= digit.At }):
			e.Unless("packets of the outgoing leg are missing or unreadable").Raise(media.DigitDropped)
		default:
			e.Raise(media.DigitDropped)
		}
	}
}

// takeDigit reports whether the stream's source sent a digit on. One event answers for one that entered, and
// for any other that it overlaps: a node may mend a digit that came in pieces.
func (s *Stream) takeDigit(digit *media.Press, due time.Duration) bool {
	d, overlapped := &s.digits, false
	for _, sent := range d.pressed {
		if sent.Code != digit.Code || sent.Until < digit.At-slack || sent.At > due {
			continue
		}
		if !slices.Contains(d.taken, sent) {
			d.taken = append(d.taken[max(len(d.taken)+1-maxTaken, 0):], sent)
			return true
		}
		overlapped = overlapped || sent.At <= digit.Until
	}
	return overlapped
}

// endDigits settles the digits of the streams that have ended, or whose input has.
func (f *Finder) endDigits() {
	settle := func(in, out *Stream) {
		if in.ended || out.ended {
			out.compareDigits(max(in.sent, out.sent) + time.Hour)
		}
	}
	for _, p := range f.pairs {
		settle(p.in, p.out)
	}
	for _, l := range f.links {
		settle(l.in, l.out)
	}
}
