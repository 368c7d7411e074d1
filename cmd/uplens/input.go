package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"uplens/internal/check"
	"uplens/internal/input/live"
)

// inputFlags say where packets come from. A command adds the groups that it has a use for.
type inputFlags struct {
	check.Inputs
	read []string
	list bool
}

func (f *inputFlags) addFiles(cmd *cobra.Command) {
	cmd.Flags().StringArrayVarP(&f.read, "read", "r", nil, "read this capture `FILE`, as if it were an argument")
	cmd.Flags().BoolVar(&f.Merge, "merge", false, "read all the files as one capture, in time order")
	cmd.Flags().BoolVar(&f.Timeslot, "timeslot", false, "read the file as the raw octets of one E1 timeslot")
	cmd.Flags().Uint64VarP(&f.Count, "count", "c", 0, "stop after `N` packets")
}

func (f *inputFlags) addLive(cmd *cobra.Command) {
	fs := cmd.Flags()
	fs.StringVarP(&f.Live.Interface, "interface", "i", "", "capture on `IFACE`, or on \"any\"")
	fs.BoolVarP(&f.list, "list-interfaces", "D", false, "list the interfaces")
	fs.StringVarP(&f.Live.Filter, "capture-filter", "f", "", "capture only what this tcpdump `FILTER` matches")
	fs.DurationVar(&f.Duration, "duration", 0, "stop after this `TIME`, such as 30s")
	_ = cmd.RegisterFlagCompletionFunc("interface", completeInterfaces) // the flag is there
}

func (f *inputFlags) addSave(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&f.Save, "write", "w", "", "also save the packets as a pcapng `FILE`")
}

// findCapture is findInputs for a command that reads one capture.
func (a *app) findCapture(f *inputFlags, args []string) error {
	if err := a.findInputs(f, args); err != nil || len(f.Paths) <= 1 || f.Merge {
		return err
	}
	return fmt.Errorf("%d files were given: name one, or add --merge to read them as one capture", len(f.Paths))
}

// findInputs checks the flags and fills in the files to read. For -D it lists the interfaces and returns exitClean.
func (a *app) findInputs(f *inputFlags, args []string) error {
	args = slices.Concat(f.read, args)
	switch isLive := f.Live.Interface != ""; {
	case f.list:
		return a.listInterfaces()
	case isLive && len(args) > 0:
		return errors.New("give a file or an interface, not both")
	case !isLive && len(args) == 0:
		return errors.New("no input: name a capture file, or - for standard input")
	case !isLive && f.Live.Filter != "":
		return errors.New("-f filters a live capture, so it needs -i")
	case f.Timeslot && (isLive || f.Merge):
		return errors.New("--timeslot reads one file at a time, so it takes neither -i nor --merge")
	case f.Duration < 0:
		return errors.New("--duration is negative")
	case f.Save == "-":
		return errors.New("-w needs a file: standard output carries the report")
	}
	if a.stdin != io.Reader(os.Stdin) {
		f.Stdin = a.stdin
	}
	return f.Find(args)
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
	return cmp.Or[error](err, exitClean)
}

func completeInterfaces(*cobra.Command, []string, string) (words []string, _ cobra.ShellCompDirective) {
	all, _ := live.Interfaces() // on a failure there is nothing to offer
	for _, i := range all {
		words = append(words, i.Name)
	}
	return words, cobra.ShellCompDirectiveNoFileComp
}
