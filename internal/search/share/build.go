package share

import (
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"sync"
)

// build is the program's own file. Another sum is no reason to refuse a host, since
// the same source gives other bytes on another platform, under go run, or with another
// stamp from git. But only the same sum proves that two agree.
type build struct{ sum func() string }

// thisBuild opens the file at once, before a newer build can take its name.
var thisBuild = sync.OnceValue(func() build {
	path, _ := os.Executable() // then Open fails
	file, err := os.Open(path)
	return build{sync.OnceValue(func() string {
		if err != nil {
			return ""
		}
		defer file.Close()
		h := crc32.NewIEEE()
		size, _ := io.Copy(h, file) // then the sums differ
		return fmt.Sprint(size, "-", h.Sum32())
	})}
})
