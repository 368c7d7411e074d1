package audio

import (
	"bufio"
	"bytes"
	"slices"
	"time"

	"uplens/internal/analysis/media"
)

const (
	// window is how many frames stay open to redundancy and interleaving.
	window = 256
	// maxWander is how far timestamps may stray before they count as having jumped.
	maxWander = 200 * time.Millisecond
	// maxLead is how far silence may take a file ahead of the capture's clock, besides a hundredth for drift.
	maxLead = 5 * time.Second
)

// timeline gives each packet its place in a native file, and fills the gaps. Places count units.
type timeline struct {
	*coding
	out *bufio.Writer // keeps its first failure
	// origin is the media time of place 0. It moves when the timestamps jump.
	origin time.Duration
	// The last packet's media time and place.
	media time.Duration
	place int64
	// written is the first place that is still open, and end the one after the last frame.
	written, end int64
	open         [window][]byte
	err          error

	gaps     concealer
	dropsBad bool // a bad frame counts as lost
	afterBad bool // the last packet of octets was dropped
}

func newTimeline(c *coding, out *bufio.Writer, format Format) *timeline {
	l := &timeline{coding: c, out: out, gaps: filler(c.silence)}
	if format == WAV {
		l.gaps, l.dropsBad = newConcealer(c), true
	} else if c.newFiller != nil {
		l.gaps = c.newFiller()
	}
	l.write([]byte(c.header))
	return l
}

func (l *timeline) write(p []byte) { _, l.err = l.out.Write(p) }

// add takes the packets in order. The last has none following.
func (l *timeline) add(p, following *packet) error {
	if l.unit == 0 {
		l.write(p.frames[0])
		return l.err
	}
	if following != nil && l.isStray(p, following) {
		p.media = l.media + time.Duration(l.end-l.place)*l.unit
	}
	for i, bad := range p.bad {
		if bad && l.dropsBad && l.framed() {
			p.frames[i] = p.frames[i][:0]
		}
	}
	place, among := l.revisit(p)
	if !among {
		place = l.advance(p)
		if p.afterLoss {
			l.markLoss(place)
		}
	}
	l.media, l.place = p.media, place
	if l.framed() {
		for i, frame := range p.frames {
			l.put(place+int64(i)*p.stride, frame)
		}
		return l.err
	}
	l.addOctets(p, place)
	return l.err
}

// markLoss fills the gap up to a place, in a coding that tells a loss from a pause.
func (l *timeline) markLoss(place int64) {
	if l.lost == nil || l.end == l.written || len(l.open[(l.end-1)%window]) == 0 {
		return
	}
	for unit := l.lost(l.open[(l.end-1)%window]); unit != nil && l.end < place; {
		l.put(l.end, unit)
	}
}

// addOctets writes a packet of a coding without frames, and the gap before it.
func (l *timeline) addOctets(p *packet, place int64) {
	for paused := !p.afterLoss && !l.afterBad; paused && l.written < place; l.written++ {
		l.play(l.silence)
	}
	octets := p.frames[0]
	l.end, l.afterBad = place+int64(len(octets)), l.dropsBad && slices.Contains(p.bad, true)
	if l.afterBad {
		l.flush(l.end)
		return
	}
	l.flush(place)
	l.play(octets)
	l.written = l.end
}

// play writes units that need no concealing.
func (l *timeline) play(units []byte) {
	l.write(units)
	l.gaps.hear(units)
}

// isStray reports whether the packet's timestamp is far off those on either side of it.
func (l *timeline) isStray(p, following *packet) bool {
	return following.media >= l.media && (p.media > following.media+maxWander || p.media < l.media-maxWander && len(p.frames) == 1)
}

// revisit finds the place of a packet that begins among the frames of earlier ones, as under
// redundancy and interleaving (RFC 4867 §3.7). Other speech in their place is a timestamp's fault.
func (l *timeline) revisit(p *packet) (place int64, ok bool) {
	step := p.media - l.media
	place = l.place + int64(step/l.unit)
	if !l.framed() || step%l.unit != 0 || place >= l.end || place < l.written && (len(p.frames) == 1 || place < -window) {
		return 0, false
	}
	for i, frame := range p.frames {
		at := place + int64(i)*p.stride
		if at < l.written || at >= l.end || len(frame) == 0 {
			continue
		}
		held := l.open[at%window]
		inOtherMode := len(p.frames) > 1 && len(held) != len(frame)
		if len(held) > 0 && !inOtherMode && !bytes.Equal(held[1:], frame[1:]) {
			return 0, false
		}
	}
	return place, place+int64(len(p.frames)-1)*p.stride >= l.written
}

// advance finds the place of a packet that follows all the frames so far.
func (l *timeline) advance(p *packet) int64 {
	span := time.Duration(l.end-l.place) * l.unit
	wanted := int64((p.media - l.origin).Round(l.unit) / l.unit)
	place := max(wanted, l.end)
	if late := p.media - l.media - span; !p.afterLoss && late < min(span, media.FrameTime)*9/10 {
		place = l.end // a timestamp that wanders tears no hole in the speech
	}
	latest := int64((p.arrival + p.arrival/100 + maxLead) / l.unit)
	place = min(place, max(latest, l.end+int64(maxWander/l.unit)))
	if off := time.Duration(wanted-place) * l.unit; off.Abs() > maxWander {
		l.origin += off
	}
	return place
}

// put keeps the first of a frame's copies, unless that is damaged or in a lower mode.
func (l *timeline) put(place int64, frame []byte) {
	if place < l.written {
		return
	}
	l.flush(place + 1 - window)
	l.end = max(l.end, place+1)
	if held := &l.open[place%window]; len(frame) > len(*held) || len(frame) == len(*held) && len(frame) > 0 && frame[0] > (*held)[0] {
		*held = append((*held)[:0], frame...)
	}
}

// flush writes all before a place.
func (l *timeline) flush(place int64) {
	for ; l.written < place; l.written++ {
		held := &l.open[l.written%window]
		if len(*held) == 0 {
			l.write(l.gaps.next())
			continue
		}
		l.play(*held)
		*held = (*held)[:0]
	}
}
