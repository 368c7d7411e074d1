// Package inspect decodes a packet again, as the analysis saw it, into a field tree or a line of summary.
package inspect

import "uplens/internal/view/field"

// Fields is all the display fields. Those that Wireshark has too bear its names and value spellings.
var Fields = new(field.Registry)
