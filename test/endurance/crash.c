// An addon that faults as it is loaded.
__attribute__((constructor)) static void Crash(void) { *(volatile int*)8 = 0; }
