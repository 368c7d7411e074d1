package tui

import (
	"encoding/hex"
	"slices"
	"strings"

	"uplens/internal/report/words"
	"uplens/internal/sys/plaintext"
	"uplens/internal/view/browse"
	"uplens/internal/view/field"
)

func (v *packetsView) markKeys() []binding {
	keys := []binding{bind("m", "mark", "mark the packet, or no longer", func() {
		if v.rows.Has(v.frame) {
			v.marks, v.following = toggled(v.marks, v.frame), false
			slices.Sort(v.marks)
		}
	})}
	if len(v.marks) == 0 {
		return keys
	}
	return append(keys,
		bind("'", "next mark", "the next marked packet, and after the last the first", func() {
			next, _ := slices.BinarySearch(v.marks, v.frame+1)
			v.goTo(v.marks[next%len(v.marks)])
		}),
		bind("M", "marked", "list only the marked packets, to save or open them", func() {
			if err := v.narrow(browse.Selection{Filter: "frame.number in {" + words.Join(v.marks) + "}"}); err != nil {
				v.showError(err)
			}
		}))
}

// yank copies what the cursor is on: the row, the field's value, or its octets.
func (v *packetsView) yank() {
	var text string
	switch n := v.tree.node(); {
	case n == nil || v.focus == packetListPane:
		for _, line := range v.lines(v.rows.Index(v.frame), 1) {
			for _, cell := range line {
				text += cell.Text + " "
			}
		}
		text = strings.Join(strings.Fields(text), " ")
	case v.focus == bytesPane:
		data := v.tree.detail.Buffers[n.Buffer].Data
		text = hex.EncodeToString(data[min(n.Start/8, len(data)):min((n.Start+n.Len+7)/8, len(data))])
	case n.Field.Type == field.Protocol || n.Field.Type == field.Group:
		text = n.Label()
	default:
		text = string(n.Field.Append(nil, n.Value))
	}
	if text == "" {
		v.showMessage("There is nothing here to copy.")
		return
	}
	text = plaintext.Line(text) // a line break would run it, pasted into a shell
	v.setClipboard([]byte(text))
	v.showMessage("Sent to the terminal's clipboard: " + field.Excerpt(text))
}
