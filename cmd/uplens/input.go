package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"uplens/internal/input/capture"
	"uplens/internal/input/live"
)

// inputFlags say where packets come from. A command adds the groups that it has a use for.
type inputFlags struct {
	read     []string
	merge    bool
	live     live.Options
	list     bool
	duration time.Duration
	count    uint64
	save     string
}

func (f *inputFlags) addAll(cmd *cobra.Command) {
	f.addFiles(cmd)
	f.addLive(cmd)
	f.addCount(cmd)
	f.addSave(cmd)
}

func (f *inputFlags) addFiles(cmd *cobra.Command) {
	cmd.Flags().StringArrayVarP(&f.read, "read", "r", nil, "read this capture `FILE`, as if it were an argument")
	cmd.Flags().BoolVar(&f.merge, "merge", false, "read all the files as one capture, in time order")
}

func (f *inputFlags) addLive(cmd *cobra.Command) {
	fs := cmd.Flags()
	fs.StringVarP(&f.live.Interface, "interface", "i", "", "capture on `IFACE`, or on \"any\"")
	fs.BoolVarP(&f.list, "list-interfaces", "D", false, "list the interfaces")
	fs.StringVarP(&f.live.Filter, "capture-filter", "f", "", "capture only what this tcpdump `FILTER` matches")
	fs.DurationVar(&f.duration, "duration", 0, "stop after this `TIME`, such as 30s")
	_ = cmd.RegisterFlagCompletionFunc("interface", completeInterfaces) // the flag is there
}

func (f *inputFlags) addCount(cmd *cobra.Command) {
	cmd.Flags().Uint64VarP(&f.count, "count", "c", 0, "stop after `N` packets")
}

func (f *inputFlags) addSave(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&f.save, "write", "w", "", "also save the packets as a pcapng `FILE`")
}

// input is an open capture. Closing its Source finishes the -w file, and may fail.
type input struct {
	Source capture.Source
	Name   string
	// Endless marks an interface or a pipe, which Ctrl-C ends in the ordinary way.
	Endless bool
	Live    bool // an interface
	// Up reports whether the interface works. It is nil for other inputs.
	Up func() bool
}

// capturePaths is inputPaths for a command that reads one capture.
func (a *app) capturePaths(f *inputFlags, args []string) ([]string, error) {
	paths, err := a.inputPaths(f, args)
	if len(paths) > 1 && !f.merge {
		return nil, fmt.Errorf("%d files were given: name one, or add --merge to read them as one capture", len(paths))
	}
	return paths, err
}

// inputPaths checks the flags and returns the files to read, folders opened up; none for an interface.
// For -D it lists the interfaces and returns exitClean.
func (a *app) inputPaths(f *inputFlags, args []string) ([]string, error) {
	args = slices.Concat(f.read, args)
	switch isLive := f.live.Interface != ""; {
	case f.list:
		return nil, a.listInterfaces()
	case isLive && len(args) > 0:
		return nil, errors.New("give a file or an interface, not both")
	case !isLive && len(args) == 0:
		return nil, errors.New("no input: name a capture file, or - for standard input")
	case !isLive && f.live.Filter != "":
		return nil, errors.New("-f filters a live capture, so it needs -i")
	case f.duration < 0:
		return nil, errors.New("--duration is negative")
	case f.save == "-":
		return nil, errors.New("-w needs a file: standard output carries the report")
	}
	paths, err := expandFolders(args)
	if err != nil {
		return nil, err
	}
	return paths, refuseOverwrite(f.save, paths)
}

// openPaths opens files as one capture, or the interface if there are none. The end of ctx ends its packets.
func (a *app) openPaths(ctx context.Context, f *inputFlags, paths []string) (*input, error) {
	in, err := a.openSource(ctx, f, paths)
	if err != nil {
		return nil, err
	}
	if pipe, ok := in.Source.(*capture.Reader); ok && in.Endless && f.duration > 0 {
		time.AfterFunc(f.duration, pipe.Interrupt) // a silent pipe has no capture time to go by
	}
	in.Source = capture.Limit(in.Source, f.count, f.duration)
	if f.save != "" {
		saving, err := capture.Tee(in.Source, f.save)
		if err != nil {
			in.Source.Close()
			return nil, err
		}
		in.Source = saving
	}
	return in, nil
}

func (a *app) openSource(ctx context.Context, f *inputFlags, paths []string) (*input, error) {
	switch {
	case len(paths) == 0:
		src, err := live.Open(ctx, f.live)
		if err != nil {
			return nil, err
		}
		return &input{Source: src, Name: f.live.Interface, Endless: true, Live: true, Up: src.Up}, nil
	case len(paths) > 1:
		src, err := capture.Merge(ctx, paths)
		return &input{Source: src, Name: fmt.Sprintf("%s and %d more", paths[0], len(paths)-1)}, err
	}
	r, err := a.openFile(ctx, paths[0])
	if err != nil {
		return nil, err
	}
	return &input{Source: r, Name: inputName(paths[0]), Endless: r.IsPipe()}, nil
}

func (a *app) openFile(ctx context.Context, path string) (*capture.Reader, error) {
	if path != "-" || a.stdin == io.Reader(os.Stdin) {
		return capture.OpenContext(ctx, path)
	}
	r, err := capture.NewReader(a.stdin)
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

func (a *app) listInterfaces() error {
	all, err := live.Interfaces()
	if err != nil {
		return err
	}
	err = a.writeOutput("", func(w io.Writer) error {
		for _, i := range all {
			fmt.Fprintln(w, i)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return exitClean
}

func completeInterfaces(*cobra.Command, []string, string) (words []string, _ cobra.ShellCompDirective) {
	all, _ := live.Interfaces() // on a failure there is nothing to offer
	for _, i := range all {
		words = append(words, i.Name)
	}
	return words, cobra.ShellCompDirectiveNoFileComp
}
