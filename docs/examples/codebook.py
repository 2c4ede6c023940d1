"""A table of three beams, exported as a C header and played through the live link."""

import workbench

design = workbench.load_example("scanning-panel")
book = workbench.make_codebook(design, workbench.grid_directions([-10, 0, 10]), generations=10)
print(book.verdict_text)
print("Sidelobes:", book.figure("sll_db").round(1), "flagged:", [beam.name for beam in book.flagged])
print(workbench.coverage(book).text)

workbench.save_codebook(book, "book.json")
workbench.export(book, "book.h")
workbench.export(book.design_of("az+10 el+0"), "one-beam.csv", "feed")

# For real hardware, give a serial port's name, such as "COM3", in place of the callback.
workbench.play(book, lambda codes: print(codes.name, *codes.phase_shifters[:10], "..."), dwell_s=0)
