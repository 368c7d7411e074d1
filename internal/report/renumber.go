package report

import (
	"regexp"
	"strconv"
)

// citation is how a finding's words name a packet of the capture.
var citation = regexp.MustCompile(`\b(in|at|after|before|since) frame (\d+)\b`)

// Renumber rewrites the frame numbers in a finding's words for a file that holds only some of the capture's packets.
// The function place gives the count of that file's packets before a frame, and whether it holds the frame.
func Renumber(text string, place func(frame uint64) (before int, held bool)) string {
	return citation.ReplaceAllStringFunc(text, func(cited string) string {
		parts := citation.FindStringSubmatch(cited)
		frame, _ := strconv.ParseUint(parts[2], 10, 64) // too many digits give a frame that no file holds
		before, held := place(frame)
		if !held {
			return parts[1] + " a frame outside this file"
		}
		return parts[1] + " frame " + strconv.Itoa(before+1)
	})
}
