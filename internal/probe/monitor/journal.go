package monitor

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"sync"
	"time"

	"uplens/internal/input/capture"
	"uplens/internal/input/circuit"
	"uplens/internal/probe/record"
	"uplens/internal/sys/plaintext"
)

const flushSize = 64 << 10

// journal numbers the records and writes them out, whole lines at a time.
type journal struct {
	probe, run string
	output     io.Writer
	uplink     Uplink
	failed     func()

	mu    sync.Mutex
	seq   uint64
	lines bytes.Buffer
	err   error
	// The summaries go to the uplink alone.
	summariser record.Summariser
	summaries  bytes.Buffer
}

func (j *journal) write(at capture.Time, r *record.Record) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.seq++
	r.Schema, r.Time, r.Probe, r.Run, r.Seq = record.Schema, time.Unix(0, int64(at)).UTC(), j.probe, j.run, j.seq
	spellOut(r)
	j.encode(&j.lines, r)
	if j.uplink != nil {
		for _, part := range j.summariser.Add(r) {
			j.encode(&j.summaries, part)
		}
	}
	if j.lines.Len() >= flushSize {
		j.send()
	}
}

func (j *journal) encode(to *bytes.Buffer, r *record.Record) {
	enc := json.NewEncoder(to)
	enc.SetEscapeHTML(false)
	start := to.Len()
	j.fail(enc.Encode(r))
	line := circuit.SpellJSON(to.Bytes()[start:])
	to.Truncate(start)
	to.Write(line)
}

// spellOut treats the text that may come from the wire: JSON lets through some of what a terminal acts on.
func spellOut(r *record.Record) {
	clean := func(texts ...*string) {
		for _, text := range texts {
			*text = plaintext.Line(*text)
		}
	}
	if f := r.Finding; f != nil {
		clean(&f.Expected, &f.Seen)
	}
	for _, f := range r.Findings {
		clean(&f.Expected, &f.Seen)
	}
	if s := r.Stream; s != nil {
		clean(&s.Detection.Evidence, &s.Detection.Profile)
	}
	if c := r.Call; c != nil {
		clean(&c.Name, &c.From, &c.To, &c.ReleaseCause)
		for i := range c.Aliases {
			clean(&c.Aliases[i])
		}
		for i := range c.Summary {
			clean(&c.Summary[i])
		}
		for i := range c.Messages {
			clean(&c.Messages[i].Label)
			clean(&c.Messages[i].Detail)
		}
	}
}

// flush returns the first failure of the run.
func (j *journal) flush() error {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.send()
	return j.err
}

func (j *journal) send() {
	if j.lines.Len() == 0 {
		return
	}
	if j.uplink != nil {
		j.uplink.Send(append(j.lines.Bytes(), j.summaries.Bytes()...))
		j.summaries.Reset()
	}
	if j.err == nil {
		_, err := j.output.Write(j.lines.Bytes())
		j.fail(err)
	}
	j.lines.Reset()
}

func (j *journal) fail(err error) {
	if err != nil && j.err == nil {
		j.err = fmt.Errorf("cannot write the records: %w", err)
		j.failed()
	}
}
