package monitor

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"sync"
	"time"
)

// LogFile is standard output, or a file that is appended to and can be rotated.
type LogFile struct {
	ctx  context.Context
	path string
	mu   sync.Mutex
	w    io.Writer
	file *os.File // nil for standard output
}

// OpenLog opens the file at path, or with no path stands for stdout. Either is written as by Abandonable.
func OpenLog(ctx context.Context, path string, stdout io.Writer) (*LogFile, error) {
	l := &LogFile{ctx: ctx, path: path, w: Abandonable(ctx, stdout)}
	return l, l.Reopen()
}

// Reopen goes on in the file that now has the name. It ends a last line that is torn, as a full disk leaves it.
func (l *LogFile) Reopen() error {
	if l.path == "" {
		return nil
	}
	file, err := os.OpenFile(l.path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o640)
	if err != nil {
		return err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if endsInMidLine(l.path) {
		if _, err := file.WriteString("\n"); err != nil {
			return errors.Join(err, file.Close())
		}
	}
	if l.file != nil {
		l.file.Close()
	}
	l.w, l.file = Abandonable(l.ctx, file), file
	return nil
}

func endsInMidLine(path string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	var last [1]byte
	_, err = file.ReadAt(last[:], info.Size()-1)
	return err == nil && last[0] != '\n'
}

func (l *LogFile) Write(lines []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.w.Write(lines)
}

// Close leaves standard output open.
func (l *LogFile) Close() error {
	if l.file == nil {
		return nil
	}
	return l.file.Close()
}

// abandonAfter is how long a monitor that is stopping waits for one write.
const abandonAfter = 3 * time.Second

var errBlocked = errors.New("the output is blocked, and the monitor was told to stop")

type abandonable struct {
	stopping  <-chan struct{}
	w         io.Writer
	abandoned bool
}

// Abandonable returns a writer that, once ctx has ended, fails rather than wait for a reader that does not read.
// It takes one write at a time.
func Abandonable(ctx context.Context, w io.Writer) io.Writer {
	return &abandonable{stopping: ctx.Done(), w: w}
}

func (a *abandonable) Write(p []byte) (int, error) {
	if a.abandoned {
		return 0, errBlocked
	}
	var n int
	var err error
	own, done := bytes.Clone(p), make(chan struct{}) // the write may outlast this call
	go func() {
		defer close(done)
		n, err = a.w.Write(own)
	}()
	select {
	case <-done:
		return n, err
	case <-a.stopping:
	}
	select {
	case <-done:
		return n, err
	case <-time.After(abandonAfter):
		a.abandoned = true
		return 0, errBlocked
	}
}
