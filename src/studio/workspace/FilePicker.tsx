import { FolderUp, Upload } from "lucide-react";
import { addFiles } from "./add-files.ts";
import { type Picked, pickedFromInput } from "./picked-files.ts";

interface FilePickerProps {
  label: string;
  look?: "primary" | "plain" | "quiet";
  accept?: string;
  /** Picks a whole folder. */
  folder?: boolean;
  /** By default, what is picked is added to the workspace. */
  onPick?(picked: Picked[]): unknown;
}

export function FilePicker({ label, look = "plain", accept, folder, onPick = addFiles }: FilePickerProps) {
  const Icon = folder ? FolderUp : Upload;
  return (
    <label className={`ui-button ${look}`}>
      <Icon aria-hidden />
      {label}
      <input
        type="file"
        className="visually-hidden"
        multiple
        accept={accept}
        {...(folder && { webkitdirectory: "" })}
        onChange={({ currentTarget: input }) => {
          if (input.files?.length) onPick(pickedFromInput(input.files));
          // Lets the same file be picked again.
          input.value = "";
        }}
      />
    </label>
  );
}
