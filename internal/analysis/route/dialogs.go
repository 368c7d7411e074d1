package route

import (
	"net/netip"
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/signal"
	"uplens/internal/analysis/vantage"
	"uplens/internal/input/capture"
)

// sameCallWithin is how recent a dialog's last message must be for another dialog to be its other half.
const sameCallWithin = time.Minute

// dialog is one that has named endpoints, and is not released.
type dialog struct {
	ends     []netip.AddrPort
	protocol signal.Protocol
	hosts    vantage.Hosts // the lower address first
	last     time.Duration
	first    uint64 // the frame of its first message that named an endpoint
	answered bool
}

// rivals reports whether two dialogs do the same job, so that they are not the two halves of one call.
func (d *dialog) rivals(next *dialog) bool {
	return d.protocol == next.protocol && (d.hosts == next.hosts || next.last-d.last >= sameCallWithin)
}

// beganAfter reports whether an endpoint had its peer before the dialog began.
func (d *dialog) beganAfter(m *signal.Media) bool { return m.Peer.IsValid() && m.Frame < d.first }

// readSignalling reports whether the datagram in hand is signalling.
func (r *Router) readSignalling(p *capture.Packet, at media.Place) bool {
	messages, is := r.signalling.Feed(p.Number, r.clock.Epoch+capture.Time(at.At), &r.datagram)
	for _, m := range messages {
		if m.Dialog == 0 {
			continue
		}
		m.Media, m.Withdrawn = slices.Clone(m.Media), slices.Clone(m.Withdrawn)
		r.batch.Messages = append(r.batch.Messages, Message{Message: m, At: at.At})
		kept := &r.batch.Messages[len(r.batch.Messages)-1]
		r.follow(kept)
		for _, c := range m.Circuits {
			r.pairCircuits(kept, c)
		}
	}
	return is
}

// follow tells the legs what a message has changed, and completes it with its dialog's relation to others.
func (r *Router) follow(m *Message) {
	d := r.links.dialogs[m.Dialog]
	if d == nil && len(m.Media) == 0 && len(m.Circuits) == 0 && !m.Answered {
		return
	}
	if d == nil {
		d = &dialog{protocol: m.Protocol, hosts: vantage.Hosts{Src: m.Src.Addr(), Dst: m.Dst.Addr()}.Sorted(), first: m.Frame}
		r.links.dialogs[m.Dialog] = d
	}
	d.last = m.At
	for _, end := range m.Withdrawn {
		r.withdraw(m.Dialog, end, m.At)
		d.ends = slices.DeleteFunc(d.ends, func(other netip.AddrPort) bool { return other == end })
	}
	for _, named := range m.Media {
		for _, old := range r.links.supersededBy(named) {
			m.Supersedes = append(m.Supersedes, old)
			r.release(old, m.At)
		}
	}
	for _, named := range m.Media {
		if owner := r.links.continuedBy(named); owner != 0 {
			m.Continues = append(m.Continues, owner)
		}
		r.announce(d, named, m.At)
	}
	d.answered = d.answered || m.Answered
	if m.Answered || m.Progress {
		r.tellProgress(d, m.At)
	}
	if m.Released {
		r.release(m.Dialog, m.At)
	}
}

// continuedBy returns the dialog that named an endpoint last, if it is of the same call as the one that does now, or 0.
func (t *links) continuedBy(m *signal.Media) signal.DialogID {
	if !t.signalled(m.Endpoint) {
		return 0
	}
	named := t.endpoints[m.Endpoint].media
	old := named[len(named)-1]
	d, next := t.dialogs[old.Dialog], t.dialogs[m.Dialog]
	// Until SIP has its answer, a call may move on from an announcement to another dialog.
	established := d.answered || d.protocol != signal.SIP && old.Role == m.Role && next.beganAfter(old)
	if d == next || established && d.rivals(next) {
		return 0
	}
	return old.Dialog
}

// supersededBy returns the dialogs of an earlier call whose two ports a new call takes: the capture has
// missed their release. One port proves nothing, since a server may use it for all its calls.
func (t *links) supersededBy(m *signal.Media) (earlier []signal.DialogID) {
	if !m.Peer.IsValid() || !t.signalled(m.Endpoint) {
		return nil
	}
	next, replaced := t.dialogs[m.Dialog], false
	for _, old := range t.endpoints[m.Endpoint].media {
		if old.Dialog != m.Dialog && old.Peer == m.Peer && next.beganAfter(old) {
			earlier, replaced = append(earlier, old.Dialog), replaced || old.Role == m.Role && t.dialogs[old.Dialog].rivals(next)
		}
	}
	if !replaced {
		return nil
	}
	return earlier
}

func (r *Router) announce(d *dialog, m *signal.Media, now time.Duration) {
	if !slices.Contains(d.ends, m.Endpoint) {
		d.ends = append(d.ends, m.Endpoint)
	}
	e := r.links.endpoint(m.Endpoint)
	e.media = slices.DeleteFunc(e.media, func(old *signal.Media) bool { return old.Dialog == m.Dialog })
	if len(e.media) == maxShared {
		e.media = slices.Delete(e.media, 0, 1)
	}
	e.media = append(e.media, m)
	for _, l := range e.links {
		l.released = false
		r.tell(l, m.Endpoint, m, signalTask, now)
	}
}

func (r *Router) tellProgress(d *dialog, now time.Duration) {
	for _, end := range d.ends {
		if e := r.links.endpoints[end]; e != nil {
			for _, l := range e.links {
				r.tell(l, end, nil, progressTask, now)
			}
		}
	}
}

func (r *Router) withdraw(dialog signal.DialogID, end netip.AddrPort, now time.Duration) {
	t := &r.links
	e := t.endpoints[end]
	if e == nil {
		return
	}
	i := slices.IndexFunc(e.media, func(m *signal.Media) bool { return m.Dialog == dialog })
	if i < 0 {
		return
	}
	m := e.media[i]
	e.media = slices.Delete(e.media, i, i+1)
	for _, l := range e.links {
		l.released = !t.signalled(l.flows[0].src) && !t.signalled(l.flows[1].src)
		r.tell(l, end, m, releaseTask, now)
	}
	t.tidy(end, e)
}

func (r *Router) release(dialog signal.DialogID, now time.Duration) {
	if d := r.links.dialogs[dialog]; d != nil {
		for _, end := range d.ends {
			r.withdraw(dialog, end, now)
		}
	}
	delete(r.links.dialogs, dialog)
	r.links.endAnnouncements(dialog, now)
}
