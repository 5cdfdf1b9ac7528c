from hfmeas.cli.main import main

main()
