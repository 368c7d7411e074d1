package tui

import (
	"flag"
	"fmt"
	"html"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gdamore/tcell/v2"
)

var update = flag.Bool("update", false, "write the pictures in docs")

func TestPicturesAreCurrent(t *testing.T) {
	for _, c := range []struct {
		file, keys string
		h          int
		ready      []string
	}{
		{"verdict.svg", "", 28, []string{"hears nothing"}},
		{"path.svg", "Enter", 28, []string{"origin"}},
		{"packets.svg", "j Enter n Enter", 32, []string{"rtp.marker: 1 bit"}},
		{"timeline.svg", "j Enter n Enter 3 +", 32, []string{"Timeline", "frame 145:"}},
	} {
		t.Run(c.file, func(t *testing.T) {
			t.Parallel()
			u := setup{w: 112, h: c.h, verdict: true}.sample(t, "mgw-iu-amr.pcap")
			for key := range strings.FieldsSeq(c.keys) {
				if key == "+" { // zoom only once the cursor has found its frame
					u.sees("frame 145:", "!reading")
				}
				u.press(key)
			}
			path := filepath.Join("..", "docs", c.file)
			if *update {
				u.sees(append(c.ready, "!reading", "!searching")...)
				time.Sleep(settleTime)
				if err := os.WriteFile(path, []byte(svg(u.picture())), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			stored, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			want := strings.ReplaceAll(string(stored), "\r", "")
			u.until(path+` (run "go generate ./tui")`, func(p picture) bool { return svg(p) == want })
		})
	}
}

const cellWidth, cellHeight, margin = 9, 19, 12

// svg draws lines and bars as shapes, and puts each word on its column, so that no font can shift them.
func svg(p picture) string {
	var out strings.Builder
	w, h := len(p[0])*cellWidth+2*margin, len(p)*cellHeight+2*margin
	fmt.Fprintf(&out, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" width="%[1]d" height="%[2]d" `+
		`font-family="ui-monospace,Menlo,Consolas,'DejaVu Sans Mono',monospace" font-size="15">`+"\n", w, h)
	fmt.Fprintf(&out, `<rect width="%d" height="%d" rx="8" fill="#16181d"/>`+"\n", w, h)
	for y, row := range p {
		top := margin + y*cellHeight
		runs(row, func(a, b cell) bool { return a.style == b.style }, func(x int, run []cell) {
			if _, bg, _ := run[0].style.Decompose(); bg.Valid() {
				fmt.Fprintf(&out, `<rect x="%d" y="%d" width="%d" height="%d" fill="%s"/>`, margin+x*cellWidth, top, len(run)*cellWidth, cellHeight, bg.CSS())
			}
		})
		sameKind := func(a, b cell) bool {
			return a.style == b.style && (a.text == b.text || isWordPart(a.text) && isWordPart(b.text))
		}
		runs(row, sameKind, func(x int, run []cell) { drawRun(&out, margin+x*cellWidth, top, run) })
		out.WriteByte('\n')
	}
	return out.String() + "</svg>\n"
}

func isWordPart(glyph string) bool { return len(glyph) == 1 && glyph != " " }

func runs(row []cell, same func(a, b cell) bool, visit func(x int, run []cell)) {
	for x, end := 0, 1; x < len(row); end++ {
		if end == len(row) || !same(row[x], row[end]) {
			visit(x, row[x:end])
			x = end
		}
	}
}

func drawRun(out *strings.Builder, x, y int, run []cell) {
	fg, _, attributes := run[0].style.Decompose()
	colour, glyph, width := "#d8dee9", []rune(run[0].text)[0], len(run)*cellWidth
	if fg.Valid() {
		colour = fg.CSS()
	}
	rect := func(top, height int, more string) {
		fmt.Fprintf(out, `<rect x="%d" y="%d" width="%d" height="%d" fill="%s"%s/>`, x, y+top, width, height, colour, more)
	}
	switch bar := slices.Index(modeBars[:8], glyph); {
	case glyph == ' ':
	case glyph == '─':
		rect(cellHeight/2, 1, "")
	case glyph == '━':
		rect(cellHeight/2, 2, "")
	case glyph == '░':
		rect(0, cellHeight, ` opacity=".5"`)
	case bar >= 0:
		height := cellHeight * (bar + 1) / 8
		rect(cellHeight-height, height, "")
	default:
		var text, weight string
		for _, c := range run {
			text += c.text
		}
		if attributes&tcell.AttrBold != 0 {
			weight = ` font-weight="bold"`
		}
		fmt.Fprintf(out, `<text x="%d" y="%d" textLength="%d" fill="%s"%s>%s</text>`, x, y+cellHeight-5, width, colour, weight, html.EscapeString(text))
	}
}
