from enspace.cli import main

main()
