;;; Folders, files and other programs. The names that SRFI 170 has mean what they do there.

(define-library (eva os)
  (export directory-files create-directory delete-directory rename-file real-path current-directory
          set-current-directory! create-temp-file open-append-file run-program sleep processor-time
          file-info? file-info:device file-info:inode file-info:mode file-info:nlinks file-info:uid
          file-info:gid file-info:rdev file-info:size file-info:blksize file-info:blocks
          file-info:atime file-info:mtime file-info:ctime file-info file-info-directory?
          file-info-regular? file-info-symlink? file-info-fifo? file-info-socket? file-info-device?)
  (import (scheme base) (srfi 1) (eva internal times))
  (begin
    ;;> (directory-files path [dotfiles?])
    ;;> Lists the names in the folder path, sorted; those that start with a dot only if dotfiles? is true.
    (define directory-files %directory-files)

    ;;> (create-directory path [permissions])
    ;;> Makes a folder at path, with those of the permissions (default #o775) that the umask leaves.
    (define create-directory %create-directory)

    ;;> (delete-directory path)
    ;;> Deletes the empty folder at path.
    (define delete-directory %delete-directory)

    ;;> (rename-file old new)
    ;;> Moves the file or folder at old to new, in place of any that is there.
    (define rename-file %rename-file)

    ;;> (real-path path)
    ;;> Returns the absolute path of path, with no dots and no symbolic links.
    (define real-path %real-path)

    ;;> (current-directory)
    ;;> Returns the absolute path of the folder from which relative paths start.
    (define current-directory %current-directory)

    ;;> (set-current-directory! path)
    ;;> Makes relative paths start from the folder path, in the whole process.
    (define set-current-directory! %set-current-directory!)

    ;;> (create-temp-file [prefix])
    ;;> Makes a new empty file that only its owner may use, and returns its path, which extends prefix.
    (define create-temp-file %create-temp-file)

    ;;> (open-append-file path)
    ;;> Returns a port that adds characters to the end of the file at path, which is created if need be.
    (define open-append-file %open-append-file)

    ;;> (run-program arguments [input])
    ;;> Runs a program with no shell, gives it input, and returns its status, output and error output.
    (define run-program %run-program)

    ;;> (sleep seconds)
    ;;> Waits for that many seconds, which need not be whole.
    (define sleep %sleep)

    ;;> (processor-time)
    ;;> Returns the seconds of processor time that this process has used.
    (define (processor-time)
      (/ (%processor-clock #f) 1e9))

    ;;> (file-info? obj)
    ;;> Tells whether obj is a result of file-info.
    ;;> (file-info:device info)
    ;;> Returns the number of the device that holds the file.
    ;;> (file-info:inode info)
    ;;> Returns the number of the file on its device.
    ;;> (file-info:mode info)
    ;;> Returns the bits for the type and the permissions of the file.
    ;;> (file-info:nlinks info)
    ;;> Returns the number of hard links to the file.
    ;;> (file-info:uid info)
    ;;> Returns the number of the file's owner.
    ;;> (file-info:gid info)
    ;;> Returns the number of the file's group.
    ;;> (file-info:rdev info)
    ;;> Returns the number of the device that the file is, if it is one.
    ;;> (file-info:size info)
    ;;> Returns the size of the file in bytes.
    ;;> (file-info:blksize info)
    ;;> Returns the best size for a read or a write of the file.
    ;;> (file-info:blocks info)
    ;;> Returns how many blocks of 512 bytes the file takes.
    ;;> (file-info:atime info)
    ;;> Returns when the file was last read, as a time of SRFI 19.
    ;;> (file-info:mtime info)
    ;;> Returns when the file was last written, as a time of SRFI 19.
    ;;> (file-info:ctime info)
    ;;> Returns when the status of the file last changed, as a time of SRFI 19.
    (define-record-type <file-info>
      make-file-info
      file-info?
      (device file-info:device)
      (inode file-info:inode)
      (mode file-info:mode)
      (nlinks file-info:nlinks)
      (uid file-info:uid)
      (gid file-info:gid)
      (rdev file-info:rdev)
      (size file-info:size)
      (blksize file-info:blksize)
      (blocks file-info:blocks)
      (atime file-info:atime)
      (mtime file-info:mtime)
      (ctime file-info:ctime))

    ;;> (file-info path follow?)
    ;;> Describes the file at path, or if that is a symbolic link and follow? is true, its target.
    (define (file-info path follow?)
      (let-values (((numbers times) (split-at (%file-info path follow?) 10)))
        (apply make-file-info
               (append numbers (map (lambda (time) (%nanoseconds->time 'time-utc time)) times)))))

    ;; The type of a file is the part of its mode above the permissions.
    (define (has-type? who info . types)
      (unless (file-info? info) (%wrong-type who 1 "a result of file-info" info))
      (and (memv (quotient (file-info:mode info) #o10000) types) #t))

    ;;> (file-info-directory? info)
    ;;> Tells whether info describes a folder.
    (define (file-info-directory? info) (has-type? 'file-info-directory? info #o4))

    ;;> (file-info-regular? info)
    ;;> Tells whether info describes an ordinary file.
    (define (file-info-regular? info) (has-type? 'file-info-regular? info #o10))

    ;;> (file-info-symlink? info)
    ;;> Tells whether info describes a symbolic link.
    (define (file-info-symlink? info) (has-type? 'file-info-symlink? info #o12))

    ;;> (file-info-fifo? info)
    ;;> Tells whether info describes a named pipe.
    (define (file-info-fifo? info) (has-type? 'file-info-fifo? info #o1))

    ;;> (file-info-socket? info)
    ;;> Tells whether info describes a socket.
    (define (file-info-socket? info) (has-type? 'file-info-socket? info #o14))

    ;;> (file-info-device? info)
    ;;> Tells whether info describes a device.
    (define (file-info-device? info) (has-type? 'file-info-device? info #o2 #o6))))
