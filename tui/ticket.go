package tui

import (
	"fmt"
	"strings"

	"uplens/internal/report"
	"uplens/internal/view/ticket"
)

// ticketKeys write a ticket for a call, or without one for a stream and its path. Both may be nil.
func (u *ui) ticketKeys(c *report.Call, s *report.Stream) []binding {
	opts := u.opts.Ticket
	var noun string
	var id int
	switch {
	case c != nil:
		opts.Calls, noun, id = []report.CallID{c.ID}, "call", int(c.ID)
	case s != nil:
		opts.Streams, noun, id = []report.StreamID{s.ID}, "stream", int(s.ID)
	default:
		return nil
	}
	return []binding{bind("t", "ticket", "zip the "+noun+" for a vendor; Tab there anonymises it", func() {
		if !u.state.Done && !u.live() { // until then, calls may be numbered anew
			u.showMessage("The capture is still being read. A ticket needs all of it.")
			return
		}
		u.askTicket(opts, noun, id)
	})}
}

func (u *ui) askTicket(opts ticket.Options, noun string, id int) {
	label := func() string {
		if opts.Anonymise {
			return fmt.Sprintf("Anonymised ticket for %s %d", noun, id)
		}
		return fmt.Sprintf("Ticket for %s %d, with numbers and speech", noun, id)
	}
	p := u.askPath(label(), fmt.Sprintf("ticket-%s-%d.zip", noun, id), func(path string) (string, error) {
		result, err := ticket.Save(u.ctx, u.session, path, opts)
		return strings.TrimSpace(fmt.Sprintf("Wrote %s: %v. %s", path, result, strings.Join(result.Notes, " "))), err
	})
	p.more = func() []binding {
		hint := "anonymise"
		if opts.Anonymise {
			hint = "as captured"
		}
		return []binding{bind("Tab", hint, "", func() {
			opts.Anonymise = !opts.Anonymise
			p.label = label()
		})}
	}
}
