package main

import (
	"io"
	"os"
	"sync"
)

// logFile is standard output, or a file that is appended to and can be rotated.
type logFile struct {
	path string
	mu   sync.Mutex
	w    io.Writer
	file *os.File // nil for standard output
}

func (a *app) openLog(path string, inputs []string) (*logFile, error) {
	if isStdout(path) {
		return &logFile{w: a.stdout}, nil
	}
	if err := refuseOverwrite(path, inputs); err != nil {
		return nil, err
	}
	l := &logFile{path: path}
	return l, l.reopen()
}

// reopen goes on in the file that now has the name.
func (l *logFile) reopen() error {
	if l.path == "" {
		return nil
	}
	file, err := os.OpenFile(l.path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o640)
	if err != nil {
		return err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.file != nil {
		l.file.Close()
	}
	l.w, l.file = file, file
	return nil
}

func (l *logFile) Write(lines []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.w.Write(lines)
}

func (l *logFile) Close() error {
	if l.file == nil {
		return nil
	}
	return l.file.Close()
}
