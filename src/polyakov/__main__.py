from polyakov.cli import main

main(prog_name="polyakov")
