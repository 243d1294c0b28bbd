package bufmgr

import "golang.org/x/sys/unix"

func physicalMemory() int {
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) != nil {
		return unknownMemory
	}
	return int(info.Totalram) * int(info.Unit)
}

// preferHugePages spares most hits a TLB miss, where the kernel agrees.
func preferHugePages(bytes []byte) { _ = unix.Madvise(bytes, unix.MADV_HUGEPAGE) }
