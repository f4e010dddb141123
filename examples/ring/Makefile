CPPFLAGS = -DSLOTS=8
CFLAGS = -O2 -Wall

mark: main.o libring.a
	$(CC) $(LDFLAGS) -o $@ $^

libring.a: ring.o
	$(AR) rcs $@ $^

main.o ring.o: ring.h

.PHONY: clean
clean:
	rm -f mark libring.a *.o

include $(shell boundscheck makefile)
