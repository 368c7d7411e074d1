// Package ticket writes all that a vendor needs for some calls into one zip file. The reports in it
// are made from the capture in it, so they cite that file's frame numbers.
package ticket

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"uplens/internal/report"
	"uplens/internal/report/config"
	"uplens/internal/report/diagnosis"
	"uplens/internal/report/words"
	"uplens/internal/sys/safefile"
	"uplens/internal/view/anonymise"
	"uplens/internal/view/browse"
)

// Options says what goes into a ticket.
type Options struct {
	// Streams and Calls are the choice; with neither, it is all. A stream brings its call and its path along.
	Streams []report.StreamID
	Calls   []report.CallID
	// Config gives thresholds and waivers, and may be nil. The options of the analysis are the session's.
	Config *config.Config
	// Files are those that the session reads. The summary has the hash of each that is a plain file.
	Files   []string
	Version string // of the program
	// Anonymise replaces numbers, identities and addresses, and leaves out keys and speech.
	Anonymise bool
}

// Result tells what a ticket holds.
type Result struct {
	Calls, Streams, Findings int
	Packets                  uint64
	// Notes says, in sentences, what the ticket lacks: packets left out, findings lost, audio not decoded.
	Notes []string
}

// String gives "1 call, 4 streams, 2 findings, 1204 packets".
func (r Result) String() string {
	return strings.Join([]string{
		words.Count(r.Calls, "call"), words.Count(r.Streams, "stream"), words.Count(r.Findings, "finding"), words.Count(r.Packets, "packet"),
	}, ", ")
}

// private is the permission of a ticket and its parts, which hold what people said.
const private = 0o600

// Save writes a ticket from the packets that the session holds by now. The file appears only when it is whole.
func Save(ctx context.Context, s *browse.Session, path string, opts Options) (Result, error) {
	state := s.State()
	source := new(*state.Report)
	diagnosis.Explain(source) // the choice follows its paths
	chosen, err := choose(source, opts.Streams, opts.Calls)
	if err != nil {
		return Result{}, err
	}
	dir, err := os.MkdirTemp("", "uplens-ticket-")
	if err != nil {
		return Result{}, fmt.Errorf("cannot make a temporary folder: %w", err)
	}
	defer os.RemoveAll(dir)
	t := &ticket{Options: opts, dir: dir, source: source, chosen: chosen, config: *cmp.Or(opts.Config, &config.Config{})}
	t.config.Analysis = state.Analysis
	if err := t.gather(ctx, s); err != nil {
		return Result{}, err
	}
	if err := safefile.Write(path, private, t.pack); err != nil {
		return Result{}, err
	}
	r := t.report
	return Result{Calls: len(r.Calls), Streams: len(r.Streams), Findings: len(r.Findings), Packets: r.Input.Packets, Notes: t.notes}, nil
}

// ticket is one in the making.
type ticket struct {
	Options
	dir    string // holds its parts
	config config.Config
	source *report.Report // of the whole capture
	chosen choice
	report *report.Report // of the ticket's own capture
	parts  []part
	notes  []string

	rewriter *anonymise.Rewriter // nil unless it is anonymised
}

func (t *ticket) path(name string) string { return filepath.Join(t.dir, name) }

func (t *ticket) note(format string, args ...any) {
	t.notes = append(t.notes, fmt.Sprintf(format, args...))
}

// gather writes the parts into the folder.
func (t *ticket) gather(ctx context.Context, s *browse.Session) error {
	if _, err := s.Save(ctx, t.chosen.selection(), t.path(captureName)); err != nil {
		return err
	}
	if t.Anonymise {
		if err := t.anonymise(ctx); err != nil {
			return err
		}
	}
	run, plots, err := t.judge(ctx)
	if err != nil {
		return err
	}
	t.noteChanges()
	if !t.Anonymise {
		if err := t.addAudio(ctx); err != nil {
			return err
		}
	}
	return t.addReports(run, plots)
}
