// Package evidence saves the packets of a call around a finding, so that a check of the file alone
// gives the finding again.
//
// A ring holds the latest packets of the whole capture, and an index says which belong to each leg.
// What a call cannot be read without, such as its signalling and its Initialisation, is copied
// out of the ring and kept while the call lasts.
package evidence

import (
	"net/netip"
	"slices"
	"time"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/engine"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/options"
	"uplens/internal/analysis/route"
	"uplens/internal/analysis/signal"
	"uplens/internal/input/capture"
	"uplens/internal/probe/record"
	"uplens/internal/report"
	"uplens/layers"
)

const (
	// MinBuffer is the least that Options.Buffer may be.
	MinBuffer = 8 << 20
	// lookBack is how much earlier a file starts when the window alone does not give the finding.
	lookBack = 40 * time.Second
	// One rule and sender get so many files in each period.
	burst  = 5
	period = time.Minute
	// maxDue bounds the files that wait for their last packets, and so the files of a few seconds.
	maxDue     = 128
	sweepEvery = 5 * time.Second
)

var dialogLimit = listLimit{first: 32, latest: 16}

// Options set up a Recorder.
type Options struct {
	Dir   string
	Quota int64 // octets on disk
	// Buffer is the memory for the latest packets, in octets. As much again may go to those that are kept longer.
	Buffer int64
	// Window is how long before and after the breach a file runs.
	Window time.Duration
	// Idle is that of the analysis: a verdict on a packet may come so late.
	Idle time.Duration
	// Patient holds up the analysis when the disk is behind, where files would otherwise be cut late or missed.
	Patient bool
	// Analysis returns the options with which a file is checked.
	Analysis func() options.Analysis
	// Saved is told of each file, and Failed of each that could not be written, on a goroutine of their own.
	Saved  func(report.Occurrence, *record.Evidence)
	Failed func(error)
}

// Recorder follows an analysis as a part of its engine.Observer.
type Recorder struct {
	opts     Options
	ring     *ring
	index    index
	retained retained
	parts    partFinder
	writer   *writer

	legs    map[*media.Leg]*leg
	closed  []*media.Leg
	dialogs map[signal.DialogID]*keptList
	due     []*request
	// files counts those of each rule and sender in this period.
	files      map[ruleSender]int
	now        capture.Time
	sweptAt    time.Duration
	periodFrom time.Duration

	headers bearer.Reader
	iuup    layers.IuUP
}

type ruleSender struct {
	rule   report.RuleID
	sender netip.Addr
}

// request is a file that waits for the packets after its breach.
type request struct {
	report.Occurrence
	judgedAt capture.Time // when the verdict came
	legs     []*leg
	dialogs  []*keptList
}

// New makes the folder if need be, and brings what it holds within the quota.
func New(opts Options) (*Recorder, error) {
	w, err := newWriter(opts)
	if err != nil {
		return nil, err
	}
	buffer := max(opts.Buffer, MinBuffer)
	packets := &ring{span: lookBack + 2*opts.Window + opts.Idle, maxChunks: int(buffer * 3 / 4 / chunkSize)}
	return &Recorder{
		opts: opts, ring: packets, writer: w, index: index{maxPages: int(buffer / 4 / pageSize)},
		retained: retained{packets, buffer}, parts: partFinder{ring: packets},
		legs: map[*media.Leg]*leg{}, dialogs: map[signal.DialogID]*keptList{}, files: map[ruleSender]int{},
	}, nil
}

// Source returns the source that the analysis must read in place of src.
func (r *Recorder) Source(src capture.Source) capture.Source { return recording{src, r.ring} }

// Begin notes whose the packets of a batch are.
func (r *Recorder) Begin(b *route.Batch) {
	r.now = b.Counts.Epoch + capture.Time(b.Counts.Now)
	r.parts.decoder.Keys = b.Counts.ESPKeys
	r.parts.begin(b.Counts.Packets)
	b.Visit(r.notePacket, func(l *media.Leg) { r.closed = append(r.closed, l) })
	var frames []uint64
	for i := range b.Messages {
		m := &b.Messages[i]
		if i == 0 || m.Frame != b.Messages[i-1].Frame {
			frames = r.parts.message(m.Frame)
		}
		if r.dialogs[m.Dialog] == nil {
			r.dialogs[m.Dialog] = new(keptList)
		}
		for _, frame := range frames {
			for _, part := range r.parts.partsOf(frame) {
				r.retained.put(r.dialogs[m.Dialog], dialogLimit, part, 0)
			}
		}
	}
	r.parts.advance(b.Counts.Packets)
}

// Request asks for a file on a breach. It is passed over if the rule and the sender have had their share.
func (r *Recorder) Request(o report.Occurrence, scene engine.Scene) {
	who := ruleSender{o.Rule, o.Sender.Addr()}
	if r.files[who] == burst {
		return
	}
	if len(r.due) == maxDue {
		r.writer.missed.Add(1)
		return
	}
	q := &request{Occurrence: o, judgedAt: r.now}
	legs, dialogs := scene.Call()
	for _, key := range legs {
		if l := r.legs[key]; l != nil {
			q.legs = append(q.legs, l)
		}
	}
	for _, id := range dialogs {
		if d := r.dialogs[id]; d != nil {
			q.dialogs = append(q.dialogs, d)
		}
	}
	if len(q.legs) > 0 {
		r.files[who]++
		r.due = append(r.due, q)
	}
}

// End cuts the files whose time has come, and forgets the legs and calls that have ended.
func (r *Recorder) End(b *route.Batch, scene engine.Scene) {
	oldest, safe := r.ring.bounds()
	r.due = slices.DeleteFunc(r.due, func(q *request) bool {
		if !b.Last && q.Frame >= safe && r.now >= q.judgedAt && r.now < q.Time+capture.Time(r.opts.Window) {
			return false
		}
		if !b.Last && !r.opts.Patient && r.writer.busy() {
			return false
		}
		r.writer.excerpts <- r.cut(q)
		return true
	})
	for _, key := range r.closed {
		if l := r.legs[key]; l != nil {
			r.retained.free(l.kept[:]...)
			delete(r.legs, key)
		}
	}
	clear(r.closed)
	r.closed = r.closed[:0]
	r.index.trim(oldest)
	if now := b.Counts.Now; now-r.sweptAt >= sweepEvery {
		r.sweep(now, scene)
	}
}

func (r *Recorder) sweep(now time.Duration, scene engine.Scene) {
	r.sweptAt = now
	for id, d := range r.dialogs {
		if !scene.Follows(id) {
			r.retained.free(*d)
			delete(r.dialogs, id)
		}
	}
	if now-r.periodFrom >= period {
		r.periodFrom, r.files = now, map[ruleSender]int{}
	}
}

// Stats counts the files.
type Stats struct {
	// Missed counts those that came too fast, or could not be written.
	Saved, Missed uint64
	Octets        int64 // in the folder
}

// Stats is safe on any goroutine.
func (r *Recorder) Stats() Stats {
	return Stats{r.writer.saved.Load(), r.writer.missed.Load(), r.writer.folder.size.Load()}
}

// Close waits for the files that have been cut.
func (r *Recorder) Close() { r.writer.close() }
