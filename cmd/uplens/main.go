// Uplens dissects the voice user plane of mobile networks and checks it against its specifications.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"sync"
	"syscall"

	"golang.org/x/term"

	"uplens/internal/sys/plaintext"
)

func main() {
	// A closed pipe must come back as an error, so that output files are finished or removed.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	// A hangup is a Ctrl-C, unless nohup has ruled it out. A terminal that closes may send two.
	if !signal.Ignored(syscall.SIGHUP) {
		ctx, _ = signal.NotifyContext(ctx, syscall.SIGHUP)
	}
	paceCollector()
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// exitStatus is an error that ends a command without a message.
type exitStatus int

const (
	exitClean    exitStatus = 0
	exitFindings exitStatus = 1
	exitTrouble  exitStatus = 2 // wrong usage or unreadable input: the status of any other error
	exitNoVoice  exitStatus = 3
)

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// app is the program's link to the outside.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	noticing       sync.Mutex
}

// run is the whole program. The end of ctx is Ctrl-C: reading stops, and what was read is reported.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin: stdin, stdout: stdout, stderr: stderr}
	err := a.execute(ctx, args)
	if errors.Is(err, errMeantForDump) {
		err = a.execute(ctx, append([]string{"dump"}, args...))
	}
	if status, ok := errors.AsType[exitStatus](err); ok || err == nil {
		return int(status)
	}
	a.notice("%v", err)
	return int(exitTrouble)
}

func (a *app) execute(ctx context.Context, args []string) error {
	root := a.rootCommand()
	root.SetArgs(append([]string{}, args...)) // cobra takes nil for os.Args
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	return root.ExecuteContext(ctx)
}

// notice writes a message to standard error. Any goroutine may call it.
func (a *app) notice(format string, args ...any) {
	a.noticing.Lock()
	defer a.noticing.Unlock()
	for i, line := range strings.Split(fmt.Sprintf(format, args...), "\n") {
		if i == 0 {
			line = "uplens: " + line
		}
		fmt.Fprintln(a.stderr, plaintext.Line(line))
	}
}

// terminalWidth returns the columns of w, or 0 if it is no terminal.
func terminalWidth(w io.Writer) int {
	f, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(f.Fd())) || os.Getenv("TERM") == "dumb" {
		return 0
	}
	if width, _, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
		return width
	}
	return 80
}
