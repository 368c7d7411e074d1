package main

import (
	"fmt"
	"regexp"
	"strings"
	"time"
)

// docDir holds the manual, and the files that Debian Policy asks of every package.
const docDir = "usr/share/doc/uplens"

var lintianOverrides = file{path: "usr/share/lintian/overrides/uplens", data: []byte(
	"# One program without cgo serves every distribution.\nuplens: statically-linked-binary [usr/bin/uplens]\n")}

// changelog has one entry. A version with a hyphen has a Debian revision, and then the file has another name.
func (r *release) changelog() file {
	name := "/changelog"
	if strings.Contains(r.version, "-") {
		name += ".Debian"
	}
	const entry = "uplens (%s) unstable; urgency=medium\n\n  * Release %[1]s.\n\n -- %s  %s\n"
	return file{path: docDir + name, data: fmt.Appendf(nil, entry, r.version, r.maintainer, r.time.Format(time.RFC1123Z))}
}

// apacheTerms ends with the last clause, since some copies lack the line after it.
var apacheTerms = regexp.MustCompile(`(?s)Apache License\s+Version 2\.0, January 2004.*?or\s+additional\s+liability\.(\s+END OF TERMS AND CONDITIONS)?`)

// copyright refers to the system's copy of the Apache licence, as §12.5 demands.
func (r *release) copyright() file {
	const preface = "This file states no licence for uplens itself. It gives the terms of the works that uplens is built with.\n\n"
	const reference = "Apache License 2.0: see /usr/share/common-licenses/Apache-2.0."
	return file{path: docDir + "/copyright", data: append([]byte(preface), apacheTerms.ReplaceAllLiteral(r.thirdParty, []byte(reference))...)}
}
