package ticket

import (
	"archive/zip"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"text/tabwriter"

	"uplens/internal/report/gate"
	"uplens/internal/report/render"
	"uplens/internal/sys/plaintext"
	"uplens/internal/sys/safefile"
)

// No name in a ticket comes from a packet.
const (
	summaryName = "summary.txt"
	htmlName    = "report.html"
	jsonName    = "report.json"
	captureName = "capture.pcapng"
)

// part is a file of the zip.
type part struct{ name, path, about string }

func (t *ticket) addReports(run *gate.Run, plots plots) error {
	own := func(name, about string) part { return part{name, t.path(name), about} }
	t.parts = slices.Insert(t.parts, 0,
		own(summaryName, "this text"),
		own(htmlName, "the report, with the ladder and the plots"),
		own(jsonName, "the report, for programs"),
		own(captureName, "the packets, with the findings as comments"))
	for name, format := range map[string]render.Format{summaryName: render.Text, htmlName: render.HTML, jsonName: render.JSON} {
		err := safefile.Write(t.path(name), private, func(w io.Writer) error {
			if format == render.Text {
				if err := t.writeCover(w); err != nil {
					return err
				}
			}
			return render.Check(w, format, run, render.Options{Plots: plots})
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// writeCover writes what stands above the report in the summary.
func (t *ticket) writeCover(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "Made by\tuplens %s\n", t.Version)
	for _, path := range t.Files {
		if path == "-" || safefile.IsSpecial(path) {
			continue
		}
		sum, err := hashOf(path)
		if err != nil {
			sum = "unknown, as it can no longer be read"
		}
		name := plaintext.Line(filepath.Base(path))
		if t.Anonymise { // files are often named after a subscriber
			name = "a capture"
		}
		fmt.Fprintf(table, "Taken from\t%s, SHA-256 %s\n", name, sum)
	}
	sum, err := hashOf(t.path(captureName))
	if err != nil {
		return err
	}
	fmt.Fprintf(table, "Packets\t%s, SHA-256 %s\n", captureName, sum)
	fmt.Fprintf(table, "To reproduce\tuplens check %s; all frame numbers are that file's\n\n", captureName)
	for _, p := range t.parts {
		fmt.Fprintf(table, "%s\t%s\n", p.name, plaintext.Line(p.about))
	}
	fmt.Fprintln(table)
	for _, note := range t.notes {
		fmt.Fprintf(table, "%s\n\n", note)
	}
	return table.Flush()
}

func hashOf(path string) (string, error) {
	h := sha256.New()
	err := copyFile(h, path)
	return fmt.Sprintf("%x", h.Sum(nil)), err
}

func copyFile(to io.Writer, path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	_, err = io.Copy(to, f)
	return err
}

// pack dates the files by the capture, so that the same choice gives the same zip.
func (t *ticket) pack(w io.Writer) error {
	z := zip.NewWriter(w)
	for _, p := range t.parts {
		to, err := z.CreateHeader(&zip.FileHeader{Name: p.name, Method: zip.Deflate, Modified: t.report.Input.TimeAt(0)})
		if err != nil {
			return err
		}
		if err := copyFile(to, p.path); err != nil {
			return err
		}
	}
	return z.Close()
}
