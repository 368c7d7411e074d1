package tui

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"uplens/internal/report"
	"uplens/internal/report/words"
	"uplens/internal/view/browse"
)

// subject is what the views are about.
type subject struct {
	chosen browse.StreamKey // zero for the stream that the overview lists first
	// mute is a call that has no stream to stand for it.
	mute report.CallID
	// onCapture is set while the overview's cursor is on the findings that have no stream.
	onCapture bool
}

// stream returns the stream that the views are about, or nil if there is none.
func (u *ui) stream() *report.Stream {
	if c := u.report.Call(u.mute); c != nil {
		return itemAt(u.streamsOf(c.Streams), 0) // a live call may have got one
	}
	if s := u.byKey[u.chosen]; s != nil {
		return s
	}
	for _, row := range u.overview.sorted() {
		if row.stream != nil {
			return row.stream
		}
	}
	return nil
}

// call returns the call that the views are about, or nil.
func (u *ui) call() *report.Call {
	if s := u.stream(); s != nil {
		return u.callByID(s.Call)
	}
	return u.report.Call(u.mute)
}

func (u *ui) choose(s *report.Stream) {
	if s != nil {
		u.subject = subject{chosen: browse.KeyOf(s)}
	}
}

// chooseCall goes to the most harmed of a call's streams.
func (u *ui) chooseCall(c *report.Call) {
	if streams := u.streamsOf(c.Streams); len(streams) > 0 {
		u.choose(slices.MinFunc(streams, func(a, b *report.Stream) int { return compareWorst(u.found[a.ID], u.found[b.ID]) }))
	} else {
		u.subject = subject{mute: c.ID}
	}
}

// chooseFinding goes to a finding's stream, or else to its call.
func (u *ui) chooseFinding(f *report.Finding) {
	if c := u.callOfFinding[f]; f.Stream == nil && c != nil {
		u.chooseCall(c)
	}
	u.choose(u.report.Stream(f.StreamID()))
}

// askPlace asks for a frame or a time. A bare number is a frame.
func (u *ui) askPlace() {
	u.ask("Go to frame or time", "", func(text string) error {
		first, last := u.session.Frames()
		frame, notFrame := strconv.ParseUint(strings.ReplaceAll(strings.TrimSpace(text), ",", ""), 10, 64)
		moment, notTime := report.ParseMoment(text)
		switch {
		case notFrame == nil && frame >= first && frame <= last:
			u.packets.goTo(frame)
			return nil
		case notFrame != nil && notTime == nil:
			first, last := moment.Span(&u.report.Input)
			return u.goToTime(span{first, last})
		}
		return errors.New("give a frame number from " + words.Number(first) + " to " + words.Number(last) + ", a time of day such as 14:05:30, or seconds such as 12.5")
	})
}

// goToTime moves the cursor of the view on screen: to a packet, along the timeline, or to what was in progress.
func (u *ui) goToTime(when span) error {
	if when.distance(span{0, u.report.Input.Duration}) > 0 {
		return errors.New("that time is not in the capture. " + u.extent())
	}
	at := max(when.start, 0)
	// Of those in progress, the one that began nearest to the time.
	nearer := func(a, b span) int {
		return cmp.Or(cmp.Compare(a.distance(when), b.distance(when)), cmp.Compare((a.start-at).Duration().Abs(), (b.start-at).Duration().Abs()))
	}
	switch v := u.view(); {
	case v == u.timeline:
		u.timeline.place(at.Duration(), 0)
	case v == u.packets || len(u.calls)+len(u.listedStreams) == 0:
		u.packets.goNear(u.session.FrameAt(at.Duration()))
	case len(u.listedStreams) == 0 || len(u.calls) > 0 && v != u.overview:
		u.chooseCall(slices.MinFunc(u.calls, func(a, b *report.Call) int { return nearer(u.spanOfCall(a), u.spanOfCall(b)) }))
	default:
		u.choose(slices.MinFunc(u.listedStreams, func(a, b *report.Stream) int { return nearer(span{a.Start, a.End}, span{b.Start, b.End}) }))
	}
	if u.view() == u.nodeList { // which has no place in time
		u.show(u.verdict)
	}
	return nil
}
