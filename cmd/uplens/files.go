package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"uplens/internal/input/capture"
	"uplens/internal/sys/safefile"
)

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return path != "-" && err == nil && info.IsDir()
}

// expandFolders replaces each folder by the captures in and below it, in the order of their names.
func expandFolders(args []string) ([]string, error) {
	var paths []string
	seen := map[string]bool{}
	for _, arg := range expandPatterns(args) {
		found := []string{arg}
		if isFolder(arg) {
			if found = capturesIn(arg); len(found) == 0 {
				return nil, fmt.Errorf("the folder %s holds no capture file", arg)
			}
		}
		for _, path := range found {
			if key := filepath.Clean(path); !seen[key] {
				seen[key] = true
				paths = append(paths, path)
			}
		}
	}
	return paths, nil
}

// expandPatterns does for *.pcap what the shells of Windows leave to the program.
func expandPatterns(args []string) (expanded []string) {
	for _, arg := range args {
		matches, _ := filepath.Glob(arg) // a malformed pattern is a name
		if exists(arg) || arg == "-" || len(matches) == 0 {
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
		case isSpecial(path):
		case captureName.MatchString(path) || isCapture(path):
			paths = append(paths, path)
		}
	}
	return paths
}

func isSpecial(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular()
}

func isCapture(path string) bool {
	r, err := capture.Open(path)
	if err == nil {
		r.Close()
	}
	return err == nil
}

// refuseOverwrite fails if output is one of the files that are read.
func refuseOverwrite(output string, inputs []string) error {
	if target, err := os.Stat(output); err == nil && target.Mode().IsRegular() {
		for _, path := range inputs {
			if info, err := os.Stat(path); err == nil && os.SameFile(info, target) {
				return fmt.Errorf("%s is an input of this run, and would be overwritten", output)
			}
		}
	}
	return nil
}

// writeOutput gives fill a buffered writer on the file at path, or on standard output for "" and "-".
// A failure to write is returned even if fill ignores it.
func (a *app) writeOutput(path string, fill func(io.Writer) error) error {
	if !isStdout(path) {
		return safefile.Write(path, 0o666, fill)
	}
	w := bufio.NewWriterSize(a.stdout, 64<<10)
	err := fill(w)
	if failure := w.Flush(); failure != nil {
		if e, ok := errors.AsType[*fs.PathError](failure); ok {
			failure = e.Err
		}
		return fmt.Errorf("cannot write standard output: %w", failure)
	}
	return err
}

func isStdout(path string) bool { return path == "" || path == "-" }
