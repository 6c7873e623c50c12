import { guarded, Storage } from '../records/storage';

/** The app's stores, as an import needs them. */
export class ImportStorage extends Storage {
  constructor(storage: Storage) {
    super(storage['challenges'], storage['enrollments']);
  }

  /** Most of an import's entries are new. Writing them unread halves its round trips. */
  override async update<Result>(
    key: string,
    edit: (text: string | null) => Promise<[text: string | null, Result]>,
  ): Promise<Result> {
    const [text, result] = await edit(null);
    const isStored =
      text !== null && (await guarded('enrollments', () => this['enrollments'].replace(key, null, text)));
    return isStored ? result : super.update(key, edit);
  }
}
