package check

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"uplens/internal/input/capture"
	"uplens/internal/input/live"
	"uplens/internal/sys/safefile"
)

// Inputs says where packets come from.
type Inputs struct {
	Paths    []string // "-" is standard input; with none, Live is captured on
	Merge    bool     // the files are one capture
	Batch    bool     // each file is a capture of its own, even if a folder held only one
	Timeslot bool     // each file is the raw octets of one timeslot
	Live     live.Options
	Stdin    io.Reader // nil for that of the process
	Count    uint64    // the packets to read; 0 for all
	Duration time.Duration
	Save     string // a pcapng file that gets a copy of the packets
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return path != "-" && err == nil && info.IsDir()
}

// Find sets Paths and Batch from what a user named. A folder stands for the captures in and below it,
// in the order of their names.
func (from *Inputs) Find(names []string) error {
	var paths []string
	seen := map[string]bool{}
	for _, arg := range expandPatterns(names) {
		found := []string{arg}
		if isFolder(arg) {
			if found = capturesIn(arg); len(found) == 0 {
				return fmt.Errorf("the folder %s holds no capture file", arg)
			}
		}
		for _, path := range found {
			if key := filepath.Clean(path); !seen[key] {
				seen[key] = true
				paths = append(paths, path)
			}
		}
	}
	several := len(names) > 1 || len(paths) > 1 || slices.ContainsFunc(names, isFolder)
	from.Paths, from.Batch = paths, several && !from.Merge
	return safefile.RefuseOverwrite(from.Save, paths)
}

// expandPatterns does for *.pcap what the shells of Windows leave to the program.
func expandPatterns(args []string) (expanded []string) {
	for _, arg := range args {
		matches, _ := filepath.Glob(arg) // a malformed pattern is a name
		if _, err := os.Lstat(arg); err == nil || arg == "-" || len(matches) == 0 {
			matches = []string{arg}
		}
		expanded = append(expanded, matches...)
	}
	return expanded
}

// captureName also matches the numbered files of tcpdump -C.
var captureName = regexp.MustCompile(`(?i)\.(pcap|pcapng|cap)\d*(\.(gz|zst|xz))?$`)

// capturesIn takes a file for its content or its name, so that a broken capture is reported
// and a README is not. What cannot be looked at is taken too, and fails when it is opened.
func capturesIn(folder string) (paths []string) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return []string{folder}
	}
	for _, entry := range entries {
		switch path := filepath.Join(folder, entry.Name()); {
		case strings.HasPrefix(entry.Name(), "."):
		case entry.IsDir():
			paths = append(paths, capturesIn(path)...)
		case safefile.IsSpecial(path):
		case captureName.MatchString(path) || isCapture(path):
			paths = append(paths, path)
		}
	}
	return paths
}

func isCapture(path string) bool {
	r, err := capture.Open(path)
	if err == nil {
		r.Close()
	}
	return err == nil
}

// CanReread reports whether the packets will be there for a second Open.
func (from *Inputs) CanReread() bool {
	return len(from.Paths) > 0 && !slices.Contains(from.Paths, "-") && !slices.ContainsFunc(from.Paths, safefile.IsSpecial)
}

// Input is an open capture. Closing its Source finishes the saved copy, and may fail.
type Input struct {
	Source  capture.Source
	Name    string
	Endless bool        // an interface or a pipe, which Ctrl-C ends in the ordinary way
	Live    bool        // an interface
	Up      func() bool // whether the interface works; nil for other inputs
	paths   []string
}

// Open opens the files as one capture, or the interface. The end of ctx ends its packets.
func (from *Inputs) Open(ctx context.Context) (*Input, error) {
	in, err := from.openSource(ctx)
	if err != nil {
		return nil, err
	}
	in.Source, in.paths = capture.Limit(in.Source, from.Count, from.Duration), from.Paths
	if from.Save != "" {
		saving, err := capture.Tee(in.Source, from.Save)
		if err != nil {
			in.Source.Close()
			return nil, err
		}
		in.Source = saving
	}
	return in, nil
}

func (from *Inputs) openSource(ctx context.Context) (*Input, error) {
	switch paths := from.Paths; {
	case len(paths) == 0:
		src, err := live.Open(ctx, from.Live)
		if err != nil {
			return nil, err
		}
		return &Input{Source: src, Name: from.Live.Interface, Endless: true, Live: true, Up: src.Up}, nil
	case from.Timeslot:
		return from.openDump(ctx)
	case len(paths) > 1:
		src, err := capture.Merge(ctx, paths)
		return &Input{Source: src, Name: fmt.Sprintf("%s and %d more", paths[0], len(paths)-1)}, err
	}
	r, err := from.openFile(ctx, from.Paths[0])
	if err != nil {
		return nil, err
	}
	if r.IsPipe() && from.Duration > 0 {
		time.AfterFunc(from.Duration, r.Interrupt) // a silent pipe has no capture time to go by
	}
	return &Input{Source: r, Name: inputName(from.Paths[0]), Endless: r.IsPipe()}, nil
}

func (from *Inputs) openFile(ctx context.Context, path string) (*capture.Reader, error) {
	if path != "-" || from.Stdin == nil {
		return capture.OpenContext(ctx, path)
	}
	r, err := capture.NewReader(from.Stdin)
	if err == nil {
		context.AfterFunc(ctx, r.Interrupt)
	}
	return r, err
}

func inputName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}
