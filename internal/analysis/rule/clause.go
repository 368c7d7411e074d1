package rule

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

// clause is one of those that a rule rests on, such as "TS 26.102" and "§9.2".
type clause struct {
	document, section string
	scope
}

// scope is the streams that a document, or a part of one, binds. A field that is empty leaves none out.
type scope struct {
	profiles []dissect.Profile
	codecs   []layers.Codec
	holds    func(*media.Context) bool
}

var (
	aoip       = []dissect.Profile{dissect.ProfileAoIP}
	circuitRTP = []dissect.Profile{dissect.ProfileAoIP, dissect.ProfileNbSIP}
	cs         = []dissect.Profile{dissect.ProfileAoIP, dissect.ProfileNbSIP, dissect.ProfileIu, dissect.ProfileNb}
	amr        = []layers.Codec{layers.CodecAMR, layers.CodecAMRWB}
)

func of(codecs ...layers.Codec) []layers.Codec { return codecs }

func inRTP(c *media.Context) bool { return !c.IuFramed() }

// scopes holds what binds whom. A clause has the scope of the nearest heading above it that is listed, and without one binds all.
var scopes = func() map[string]scope {
	all := map[string]scope{
		"RFC 3551": {holds: func(c *media.Context) bool {
			return inRTP(c) && !c.AMRPayload() && !c.EVSPayload() && c.Codec.ID != layers.CodecHR
		}},
		"RFC 3551 §4.5.8": {codecs: of(layers.CodecFR), holds: inRTP},
		"RFC 3551 §4.5.9": {codecs: of(layers.CodecEFR), holds: inRTP},
		"RFC 4867":        {codecs: amr, holds: inRTP},
		"RFC 5993":        {codecs: of(layers.CodecHR), holds: inRTP},
		"RFC 8866 §6.5":   {holds: func(c *media.Context) bool { return c.MaxPtime != 0 }},
		"RFC 3264 §5.1":   {holds: func(c *media.Context) bool { return c.Signalled }},

		"TS 25.415":        {holds: (*media.Context).IuFramed},
		"TS 26.093":        {codecs: of(layers.CodecAMR)},
		"TS 26.193":        {codecs: of(layers.CodecAMRWB, layers.CodecEVS)},
		"TS 26.102":        {profiles: cs},
		"TS 26.102 §5":     {holds: (*media.Context).IuFramed},
		"TS 26.102 §6":     {holds: (*media.Context).IuFramed},
		"TS 26.102 §8":     {profiles: []dissect.Profile{dissect.ProfileNb}},
		"TS 26.102 §8.2.1": {profiles: cs, codecs: amr},
		"TS 26.102 §8.2.4": {codecs: of(layers.CodecFR), holds: (*media.Context).IuFramed},
		"TS 26.102 §8.2.5": {codecs: of(layers.CodecHR), holds: (*media.Context).IuFramed},
		"TS 26.102 §9":     {profiles: circuitRTP},
		"TS 26.102 §9.8":   {profiles: []dissect.Profile{dissect.ProfileNbSIP}},
		"TS 26.102 §10":    {profiles: aoip},
		"TS 26.202":        {codecs: of(layers.CodecAMRWB), holds: (*media.Context).IuFramed},
		"TS 26.114":        {holds: (*media.Context).IMS},
		"GSMA IR.92":       {holds: (*media.Context).IMS},
		"TS 26.445":        {codecs: of(layers.CodecEVS)},
		"TS 26.454":        {codecs: of(layers.CodecEVS), profiles: cs},
		"TS 46.031":        {codecs: of(layers.CodecFR)},
		"TS 46.081":        {codecs: of(layers.CodecEFR)},
		"TS 48.103":        {profiles: aoip},
		"TW-TS-001":        {codecs: of(layers.CodecFR, layers.CodecEFR)},
		"TW-TS-002":        {codecs: of(layers.CodecHR)},
		// A stream of no known interface that multiplexes has taken up one of these two.
		"TS 48.103 §5.5": {profiles: []dissect.Profile{dissect.ProfileAoIP, dissect.ProfileRTP, dissect.ProfileIMS}},
		"TS 48.103 §4.1": {},
		"TS 29.414":      {holds: func(c *media.Context) bool { return c.Profile != dissect.ProfileAoIP }},
	}
	for i, id := range of(layers.CodecAMR, layers.CodecAMRWB, layers.CodecEFR, layers.CodecFR, layers.CodecHR, layers.CodecPCM) {
		all[fmt.Sprint("TS 26.102 §9.", i+2)], all[fmt.Sprint("TS 26.102 §10.", i+2)] = scope{circuitRTP, of(id), nil}, scope{aoip, of(id), nil}
	}
	return all
}()

// parseClauses reads a list such as "TS 26.102 §9.2, §9.3, RFC 4867 §8.1".
func parseClauses(list string) (clauses []clause) {
	var c clause
	for item := range strings.SplitSeq(list, ", ") {
		document, section, _ := strings.Cut(item, "§")
		c.document, c.section = cmp.Or(strings.TrimSpace(document), c.document), section
		c.scope = scopes[c.document]
		heading := c.document + " §"
		for number := range strings.SplitSeq(section, ".") {
			if s, listed := scopes[heading+number]; listed {
				c.scope = s
			}
			heading += number + "."
		}
		clauses = append(clauses, c)
	}
	return clauses
}

func (s *scope) binds(c *media.Context) bool {
	profile := s.profiles == nil || slices.Contains(s.profiles, c.Profile)
	codec := s.codecs == nil || slices.Contains(s.codecs, c.Codec.ID)
	return profile && codec && (s.holds == nil || s.holds(c))
}

func (c *clause) under(chapter string) bool {
	return c.document == "TS 26.102" && strings.HasPrefix(c.section+".", chapter+".")
}

// clauseFor returns those of the rule's clauses that bind a stream. It returns them all for no stream, and where none does.
func (r *Rule) clauseFor(context *media.Context) string {
	if context == nil || len(r.clauses) == 1 {
		return r.Clause
	}
	binding := slices.DeleteFunc(slices.Clone(r.clauses), func(c clause) bool { return !c.binds(context) })
	// §9 binds a gateway of the core on the A interface too, unless §10 has its own word on the matter.
	if slices.ContainsFunc(binding, func(c clause) bool { return c.under("10") }) {
		binding = slices.DeleteFunc(binding, func(c clause) bool { return c.under("9") })
	}
	var items []string
	for i, c := range binding {
		switch {
		case c.section == "":
			items = append(items, c.document)
		case i > 0 && c.document == binding[i-1].document:
			items = append(items, "§"+c.section)
		default:
			items = append(items, c.document+" §"+c.section)
		}
	}
	return cmp.Or(strings.Join(items, ", "), r.Clause)
}
