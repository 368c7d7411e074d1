// Bench builds the loads, runs uplens and tshark on each, checks the reports, and prints the ratios.
//
//	go run ./internal/dev/bench [-dir DIR] [-runs N] [-make-load PROGRAM] [-profile FILE] [NAME...]
//
// The names pick among the loads, and among the measures dump, growth and wide.
package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"text/tabwriter"

	"uplens/internal/report"
)

type bench struct {
	dir, uplens string
	runs        int
	makeLoad    string
	profile     string
	names       []string
	table       *tabwriter.Writer
}

func main() {
	b := bench{table: tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)}
	flag.StringVar(&b.dir, "dir", "", "keep the loads in this folder, and reuse them (default: a temporary one)")
	flag.IntVar(&b.runs, "runs", 3, "take the median of so many runs of tshark, and of three times as many of uplens")
	flag.StringVar(&b.makeLoad, "make-load", "../shared/captures/make-load", "a generator that takes FILE PACKETS STREAMS; where it is absent, that load is made like the others")
	flag.StringVar(&b.profile, "profile", "", "compare nothing, and write a CPU profile of the loads to this file")
	flag.Parse()
	b.names = flag.Args()
	err := b.run()
	if err = errors.Join(err, b.table.Flush()); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b *bench) wants(name string) bool { return len(b.names) == 0 || slices.Contains(b.names, name) }

func (b *bench) run() (err error) {
	if b.dir == "" {
		if b.dir, err = os.MkdirTemp("", "uplens-bench"); err != nil {
			return err
		}
		defer os.RemoveAll(b.dir)
	}
	if err := os.MkdirAll(b.dir, 0o755); err != nil {
		return err
	}
	if b.profile != "" {
		return b.writeProfile(b.profile)
	}
	if _, err := exec.LookPath("tshark"); err != nil {
		return errors.New("the comparison needs tshark: install it")
	}
	b.uplens = filepath.Join(b.dir, "uplens")
	if out, err := exec.Command("go", "build", "-o", b.uplens, "uplens/cmd/uplens").CombinedOutput(); err != nil {
		return fmt.Errorf("go build: %w\n%s", err, out)
	}
	fmt.Fprintln(b.table, "LOAD\tPACKETS\tUPLENS CPU, WALL, PEAK\tOTHER CPU, WALL, PEAK\tCPU\tWALL\tMEMORY")
	for _, l := range append(slices.Clone(loads), wide) {
		if b.wants(l.name) {
			if err := b.compare(l); err != nil {
				return fmt.Errorf("%s: %w", l.name, err)
			}
		}
	}
	return errors.Join(b.compareDump(), b.compareGrowth())
}

// file returns the capture of a load, and writes it if the folder lacks it.
func (b *bench) file(l load) (string, error) {
	path := filepath.Join(b.dir, fmt.Sprintf("%s-%dx%d.pcap", l.name, l.calls, l.slots))
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	fmt.Fprintln(os.Stderr, "writing", path)
	f, err := os.Create(path + ".part")
	if err != nil {
		return "", err
	}
	w := bufio.NewWriter(f)
	if err := errors.Join(l.write(w), w.Flush(), f.Close()); err != nil {
		return "", err
	}
	return path, os.Rename(f.Name(), path)
}

// verified returns the number of packets in a file, if uplens reports it rightly.
func (b *bench) verified(l load, path string) (uint64, error) {
	out, err := exec.Command(b.uplens, "check", "--fail-on", "never", "--format", "json", path).Output()
	if err != nil {
		return 0, err
	}
	var r report.Report
	if err := json.Unmarshal(out, &r); err != nil {
		return 0, err
	}
	if err := l.verify(&r); err != nil {
		return 0, fmt.Errorf("wrong report: %w", err)
	}
	return r.Input.Packets, nil
}

func (b *bench) check(path string) command {
	return command{b.uplens, "check", "--fail-on", "never", path}
}

func tshark(args ...string) command {
	return append(command{"tshark", "-n", "-o", "rtp.heuristic_rtp:TRUE"}, args...)
}

func (b *bench) compare(l load) error {
	write := b.file
	if _, err := os.Stat(b.makeLoad); err == nil && l.name == makeLoad {
		write = b.fileOfGenerator
	}
	path, err := write(l)
	if err != nil {
		return err
	}
	packets, err := b.verified(l, path)
	if err != nil {
		return err
	}
	other := tshark("-q", "-z", "rtp,streams", "-r", path)
	if l.decodeAs != "" {
		other = append(other, "-d", l.decodeAs)
	}
	return b.row(l.name, packets, b.check(path), other)
}

func (b *bench) fileOfGenerator(l load) (string, error) {
	path := filepath.Join(b.dir, l.name+".pcap")
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	if out, err := exec.Command(b.makeLoad, path, "1000000", fmt.Sprint(l.calls*l.streams)).CombinedOutput(); err != nil {
		return "", fmt.Errorf("%s: %w\n%s", b.makeLoad, err, out)
	}
	return path, nil
}

func (b *bench) compareDump() error {
	if !b.wants("dump") {
		return nil
	}
	path, err := b.file(aoip)
	if err != nil {
		return err
	}
	fields := []string{"-r", path, "-T", "fields", "-e", "frame.number", "-e", "ip.src", "-e", "rtp.ssrc", "-e", "rtp.seq", "-e", "rtp.timestamp", "-e", "rtp.marker"}
	return b.row("dump -T fields of aoip", 0, append(command{b.uplens, "dump"}, fields...), tshark(fields...))
}

// compareGrowth sets uplens against itself, on ten times the packets.
func (b *bench) compareGrowth() error {
	if !b.wants("growth") {
		return nil
	}
	var checks [2]command
	var packets uint64
	for i, l := range []load{aoip, aoip.scaled(10)} {
		path, err := b.file(l)
		if err != nil {
			return err
		}
		if packets, err = b.verified(l, path); err != nil {
			return err
		}
		checks[i] = b.check(path)
	}
	return b.row("aoip, then ten times as long", packets, checks[0], checks[1])
}

// row measures two commands, and adds their costs and ratios to the table.
func (b *bench) row(name string, packets uint64, quick, slow command) error {
	ours, other, err := race(b.runs, quick, slow)
	if err != nil {
		return err
	}
	count := ""
	if packets > 0 {
		count = fmt.Sprint(packets)
	}
	_, err = fmt.Fprintf(b.table, "%s\t%s\t%v\t%v\t%.1f×\t%.1f×\t%.1f×\n", name, count, ours, other,
		other.cpu.Seconds()/ours.cpu.Seconds(), other.wall.Seconds()/ours.wall.Seconds(), other.peak/ours.peak)
	return err
}
