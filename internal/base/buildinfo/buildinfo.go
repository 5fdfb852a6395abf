// Package buildinfo says which build of eegdb is running.
package buildinfo

import (
	"runtime/debug"
	"sync"
)

// Version returns the module version that Go stamped on the binary, or "devel".
var Version = sync.OnceValue(func() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
})
