package diagnosis

import (
	"uplens/internal/report"
)

// The rules that a summary has words of its own for.
const (
	dropout        report.RuleID = "media.dropout"
	late           report.RuleID = "media.late"
	muted          report.RuleID = "media.silence"
	loneFrames     report.RuleID = "media.lone-frames"
	pathLoss       report.RuleID = "path.loss"
	unreachable    report.RuleID = "path.unreachable"
	oneWay                       = report.OneWay
	noMedia                      = report.NoMedia
	sdpAnswer      report.RuleID = "sdp.answer"
	frameDropped   report.RuleID = "gateway.frame-dropped"
	frameAltered   report.RuleID = "gateway.frame-altered"
	qualityMapping report.RuleID = "gateway.quality-mapping"
	framesMissing  report.RuleID = "rtp.frames-missing"
	formatMismatch report.RuleID = "call.format-mismatch"
	wrongEndpoint  report.RuleID = "call.wrong-endpoint"
	eventDropped   report.RuleID = "gateway.event-dropped"
	loop           report.RuleID = "rtp.loop"
	ssrcOverlap    report.RuleID = "rtp.ssrc-overlap"
	badFrame       report.RuleID = "amr.bad-frame"
)

// episodeKinds has the kind of episode that a rule's breaches are.
var episodeKinds = map[report.RuleID]report.EpisodeKind{
	dropout: report.Dropout, oneWay: report.Dropout, frameDropped: report.Dropout, report.SequenceGap: report.Outage, pathLoss: report.Outage,
	report.OsmuxSequenceGap: report.Outage,
	unreachable:             report.Outage,
	late:                    report.LateFrames, muted: report.Muted, loneFrames: report.LoneFrames,
}

var sounds = map[report.EpisodeKind]string{
	report.Dropout: "silent", report.Outage: "silent", report.Muted: "silent",
	report.LateFrames: "frames come too late to be played", report.LoneFrames: "lone frames tick in a pause",
}

// fates has what becomes of the speech, where it is not just damaged.
var fates = map[report.RuleID]string{
	report.SequenceGap: "lost", report.OsmuxSequenceGap: "lost", pathLoss: "lost", frameDropped: "lost", framesMissing: "lost", dropout: "missing",
	late: "too late to be played", badFrame: "marked bad",
}

// provisos has how a receiver may get past a fault that silences one which keeps to the signalling.
var provisos = map[report.RuleID]string{
	formatMismatch: ", unless the receiver takes a format that was not agreed",
	wrongEndpoint:  ", unless the receiver also listens where it did not say",
}

// isLimit reports whether a finding is a threshold of the gate, which measures a whole stream and names no cause.
func isLimit(f *report.Finding) bool { return f.Rule.Family() == report.GateRules }

// IsHabit reports whether a finding comes of how its sender is built, and not of what befell one call.
func IsHabit(f *report.Finding) bool {
	return f.Cause == report.CauseSender && f.Rule.Family() != report.MediaRules && !isLimit(f) && f.Rule != frameDropped && f.Rule != framesMissing
}

// isFault reports whether a finding is a warning or an error that begins at its node.
func isFault(f *report.Finding) bool {
	return f.Severity > report.Info && f.InheritedFrom == nil && f.Cause != report.CauseCapture
}

// isShut reports whether a finding says that the SDP has shut its direction.
func isShut(f *report.Finding) bool { return f.Rule == report.LeftOneWay }

// harms reports whether a finding is a warning or an error that is heard, or may be.
func harms(f *report.Finding) bool { return f.Severity > report.Info && f.Impact > report.NoImpact }
