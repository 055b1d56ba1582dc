package cli

import "runtime/debug"

// release is set by packaging/build, through the linker.
var release string

// Version is the release's, or else the module's, which the go command records when it builds.
func Version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
