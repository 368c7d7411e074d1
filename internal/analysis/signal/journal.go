package signal

import (
	"net/netip"

	"uplens/internal/input/capture"
)

// journal is what the trackers of all protocols share: the packet in hand, and the results.
type journal struct {
	frame      uint64
	now        capture.Time
	src, dst   netip.AddrPort
	messages   []Message
	lastDialog DialogID
	forgotten  []DialogID
	counters   Counters
	recent     recent
	expiries   []func(capture.Time) // of each table, in the order of their making
}

// rung adds the current packet's message to a dialog. The result is valid until the next rung.
func (j *journal) rung(d *dialog, label string) *Message {
	if d.id == 0 {
		j.lastDialog++
		d.id = j.lastDialog
	}
	j.messages = append(j.messages, Message{
		Dialog: d.id, Protocol: d.protocol, Frame: j.frame, Time: j.now,
		Src: j.src, Dst: j.dst, Label: keep(label), Name: d.name,
	})
	return &j.messages[len(j.messages)-1]
}

// forget notes that a dialog is dropped though its end was never seen.
func (j *journal) forget(d *dialog) {
	if d.id != 0 && !d.released && len(j.forgotten) < maxDialogs {
		j.forgotten = append(j.forgotten, d.id)
	}
	d.released, d.issued = true, nil
}

func (j *journal) repeatedText(s string) bool {
	return j.recent.repeated(socketLink(j.src, j.dst).directed().text(s), j.now)
}

// relayed reports whether a message was seen on another path, as at a transfer point: in, then out.
func (j *journal) relayed(l link, p []byte) bool {
	message := l.directed().octets(p)
	onThisPath := j.recent.repeated(message.with(socketLink(j.src, j.dst).directed()), j.now)
	return j.recent.repeated(message, j.now) && !onThisPath
}
