package signal

import (
	"net/netip"
	"slices"
	"strings"
)

// dialog is what all protocols have in common. Each works out what its endpoints are now,
// and publish turns that into what changed.
type dialog struct {
	id                 DialogID // 0 until its first message
	protocol           Protocol
	name               string
	issued             []*Media
	answered, released bool
}

// publish makes all the dialog's endpoints. Of two with one address, the first counts.
func (d *dialog) publish(m *Message, all []Media) {
	if d.released {
		return
	}
	issued := make([]*Media, 0, len(all))
	for _, media := range all {
		if !media.Endpoint.IsValid() || find(issued, media.Endpoint) != nil {
			continue
		}
		media.Dialog, media.Protocol = d.id, d.protocol
		current := find(d.issued, media.Endpoint)
		if current == nil || !current.says(&media) {
			media.Frame, media.Time = m.Frame, m.Time
			current = new(media)
			m.Media = append(m.Media, current)
		}
		issued = append(issued, current)
	}
	for _, old := range d.issued {
		if find(issued, old.Endpoint) == nil {
			m.Withdrawn = append(m.Withdrawn, old.Endpoint)
		}
	}
	d.issued = issued
}

func (d *dialog) answer(m *Message) {
	if !d.answered && !d.released {
		d.answered, m.Answered = true, true
	}
}

func (d *dialog) release(m *Message) {
	if !d.released {
		d.released, m.Released, d.issued = true, true, nil
	}
}

func (d *dialog) lease() lease {
	if d.released {
		return brief
	}
	return lasting
}

func find(all []*Media, endpoint netip.AddrPort) *Media {
	if i := slices.IndexFunc(all, func(m *Media) bool { return m.Endpoint == endpoint }); i >= 0 {
		return all[i]
	}
	return nil
}

// says reports whether two Media of one endpoint say the same of it.
func (m *Media) says(other *Media) bool {
	samePlace := m.Peer == other.Peer && m.Role == other.Role && m.Side == other.Side && m.Profile == other.Profile
	sameFlow := m.Sends == other.Sends && m.Receives == other.Receives && m.Mute == other.Mute && m.Encrypted == other.Encrypted
	sameTime := m.Ptime == other.Ptime && m.MaxPtime == other.MaxPtime && m.NoRTCP == other.NoRTCP
	sameCoding := sameTime && m.Transcodes == other.Transcodes && m.Redundancy == other.Redundancy && m.ModeSetLoss == other.ModeSetLoss
	sameForks := slices.EqualFunc(m.Forks, other.Forks, func(a, b Media) bool { return a.says(&b) })
	sameKeys := m.Secured == other.Secured && slices.Equal(m.Keys, other.Keys) && slices.Equal(m.PeerKeys, other.PeerKeys)
	return sameKeys && samePlace && sameFlow && sameCoding && sameForks && slices.Equal(m.Payloads, other.Payloads) &&
		slices.Equal(m.DeclinedEvents, other.DeclinedEvents)
}

// keep copies a piece of a message, so that holding it does not hold the message.
func keep(s string) string { return strings.Clone(s[:min(len(s), maxName)]) }
