package memory

import "syscall"

const hasHugePages = true

func preferHugePages(block []byte) {
	_ = syscall.Madvise(block, syscall.MADV_HUGEPAGE) // only advice
}
